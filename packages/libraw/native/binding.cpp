// What src/engine.ts calls. LibRaw pulls the file's bytes from JavaScript as it needs them, so a header costs a few small
// reads, and it reports what it found as named numbers and texts.
#include <algorithm>
#include <cstdio>
#include <cstring>
#include <memory>
#include "libraw/libraw.h"

#define FROM_HOST(name) extern "C" __attribute__((import_module("host"), import_name(#name)))
#define TO_HOST(name) extern "C" __attribute__((export_name(#name)))

FROM_HOST(read) int hostRead(void *target, int length, double position);
FROM_HOST(number) void tellNumber(const char *key, double value);
FROM_HOST(text) void tellText(const char *key, const char *value);

namespace {

/** The colours of this many rows and columns are told: every pattern that LibRaw knows repeats within them. */
constexpr int PATTERN_SIDE = 48;
constexpr int EXIF_ZONE = 0x9011, EXIF_SUBSECONDS = 0x9291;

/** The host's file, read through one window. Most decoders take it byte by byte. */
class HostFile final : public LibRaw_abstract_datastream {
public:
  bool readPastEnd = false;

  explicit HostFile(INT64 length) : length(length) {}
  int valid() override { return 1; }
  INT64 size() override { return length; }
  INT64 tell() override { return start + at; }
  int eof() override { return tell() >= length; }
  int get_char() override { return at < filled || refill() ? window[at++] : EOF; }

  int seek(INT64 offset, int whence) override {
    // In one place LibRaw steps back by a difference of sizes, which wraps around in 32 bits.
    if (whence == SEEK_CUR) offset = int32_t(offset);
    const INT64 origin = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? tell() : length;
    const INT64 position = std::clamp<INT64>(origin + offset, 0, length);
    if (position < start || position > start + filled) start = position, filled = 0;
    at = int(position - start);
    return 0;
  }

  int read(void *target, size_t itemBytes, size_t count) override {
    size_t done = 0;
    for (const size_t wanted = itemBytes * count; done < wanted && (at < filled || refill());) {
      const size_t part = std::min<size_t>(wanted - done, filled - at);
      memcpy(static_cast<char *>(target) + done, window + at, part);
      done += part, at += part;
    }
    return itemBytes ? int(done / itemBytes) : 0;
  }

  char *gets(char *line, int room) override {
    int count = 0;
    for (int next = 0; count < room - 1 && next != '\n' && (next = get_char()) != EOF;) line[count++] = char(next);
    if (count == 0) return nullptr;
    line[count] = 0;
    return line;
  }

  int scanf_one(const char *format, void *value) override {
    char text[32] = {}, counting[16];
    const INT64 before = tell();
    read(text, 1, sizeof text - 1);
    snprintf(counting, sizeof counting, "%s%%n", format);
    int used = 0;
    const int found = sscanf(text, counting, value, &used);
    seek(before + used, SEEK_SET);
    return found;
  }

private:
  const INT64 length;
  INT64 start = 0;
  int at = 0, filled = 0;
  unsigned char window[1 << 15];

  bool refill() {
    start = tell(), at = 0;
    filled = hostRead(window, sizeof window, double(start));
    readPastEnd |= filled == 0;
    return filled > 0;
  }
};

class Reader final : public LibRaw {
public:
  Reader() {
    // Told early, since LibRaw forgets it when it gives up on a coding.
    callbacks.post_identify_cb = [](void *context) {
      const auto *self = static_cast<Reader *>(context);
      if (self->imgdata.idata.dng_version) tellNumber("dngCompression", self->libraw_internal_data.unpacker_data.tiff_compress);
    };
  }

  /** Where the header says that the pixels end. A lower bound, since not every format says. */
  INT64 claimedEnd(HostFile &file) {
    const auto &data = libraw_internal_data.unpacker_data;
    INT64 end = data.data_offset + std::max<INT64>(1, data.data_size);
    for (const auto &directory : tiff_ifd) {
      const int strips = std::min(directory.strip_offsets_count, directory.strip_byte_counts_count);
      if (directory.offset != data.data_offset || strips < 1) continue;
      end = std::max(end, directory.strip_offsets[strips - 1] + directory.strip_byte_counts[strips - 1]);
    }
    // The data of a tiled DNG start with the list of the tiles' places.
    const auto along = [](INT64 side, INT64 tile) { return tile > 0 ? (side + tile - 1) / tile : 1; };
    const INT64 tiles = along(imgdata.sizes.raw_width, data.tile_width) * along(imgdata.sizes.raw_height, data.tile_length);
    if (!imgdata.idata.dng_version || tiles < 2) return end;
    file.seek(data.data_offset + 4 * (tiles - 1), SEEK_SET);
    return std::max<INT64>(end, INT64(get4()) + 1);
  }
};

std::unique_ptr<HostFile> file;
std::unique_ptr<Reader> reader;

/** LibRaw keeps neither the clock's zone nor the fraction of the second. */
void onExifTag(void *, int tag, int, int length, unsigned, void *, INT64) {
  if (tag != EXIF_ZONE && tag != EXIF_SUBSECONDS) return;
  char text[16] = {};
  file->read(text, 1, std::clamp<int>(length, 0, sizeof text - 1));
  tellText(tag == EXIF_ZONE ? "zone" : "subseconds", text);
}

/** LibRaw adds up three black levels: one for all, one for each colour, and a repeating block. */
void tellLevels() {
  const auto &colour = reader->imgdata.color;
  const unsigned rows = colour.cblack[4], columns = colour.cblack[5];
  const bool hasBlock = rows > 0 && columns > 0 && rows * columns <= LIBRAW_CBLACK_SIZE - 6;
  const bool isMosaic = reader->imgdata.idata.filters != 0;
  char pattern[PATTERN_SIDE * PATTERN_SIDE + 1] = {};
  double sum = 0;
  for (int i = 0; i < PATTERN_SIDE * PATTERN_SIDE; i++) {
    const int y = i / PATTERN_SIDE, x = i % PATTERN_SIDE;
    const int index = isMosaic ? reader->COLOR(y, x) & 3 : i % std::clamp(reader->imgdata.idata.colors, 1, 4);
    if (isMosaic) pattern[i] = reader->imgdata.idata.cdesc[index];
    sum += colour.cblack[index] + (hasBlock ? colour.cblack[6 + y % rows * columns + x % columns] : 0);
  }
  tellText("pattern", pattern);
  tellNumber("black", colour.black + sum / (PATTERN_SIDE * PATTERN_SIDE));
  tellNumber("white", colour.maximum);
}

void tellHeader() {
  const auto &data = reader->imgdata;
  libraw_decoder_info_t decoder;
  reader->get_decoder_info(&decoder);
  tellText("make", data.idata.make);
  tellText("model", data.idata.model);
  tellNumber("width", data.sizes.width);
  tellNumber("height", data.sizes.height);
  tellNumber("colours", data.idata.colors);
  tellNumber("timestamp", double(data.other.timestamp));
  tellNumber("seconds", data.other.shutter);
  tellNumber("iso", data.other.iso_speed);
  tellNumber("focalLength", data.other.focal_len);
  tellNumber("fNumber", data.other.aperture);
  tellNumber("isDiagonal", reader->is_fuji_rotated());
  tellNumber("isFloat", reader->is_floating_point());
  tellNumber("hasDecoder", !(decoder.decoder_flags & LIBRAW_DECODER_UNSUPPORTED_FORMAT));
  tellNumber("claimedEnd", double(reader->claimedEnd(*file)));
  tellLevels();
}

/** Where the active area lies in memory, in samples of 16 bits. */
void tellPixels() {
  const auto &raw = reader->imgdata.rawdata;
  const auto &sizes = reader->imgdata.sizes;
  const void *first = raw.raw_image ? (void *)raw.raw_image : raw.color3_image ? (void *)raw.color3_image : raw.color4_image;
  const int step = raw.raw_image ? 1 : raw.color3_image ? 3 : 4, pitch = sizes.raw_pitch / 2;
  const bool isInside = sizes.left_margin + sizes.width <= pitch / step && sizes.top_margin + sizes.height <= sizes.raw_height;
  tellNumber("first", first && isInside ? size_t(first) / 2 + sizes.top_margin * pitch + sizes.left_margin * step : 0);
  tellNumber("step", step);
  tellNumber("pitch", pitch);
  tellNumber("errors", reader->error_count());
}

} // namespace

/** Cameras know no zone, so their clock is read as UTC, and gives the same time on every machine. */
extern "C" time_t mktime(struct tm *time) {
  const INT64 months = 12 * (time->tm_year + 1900LL) + time->tm_mon - 2, year = months / 12;
  // Years start in March here, which puts the leap day last.
  const INT64 days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * (months % 12) + 2) / 5 + time->tm_mday;
  constexpr INT64 DAYS_TO_1970 = 719469;
  return (((days - DAYS_TO_1970) * 24 + time->tm_hour) * 60 + time->tm_min) * 60 + time->tm_sec;
}

TO_HOST(close) void closeFile() {
  reader.reset();
  file.reset();
}

/** Returns LibRaw's error code, as `unpack` does. */
TO_HOST(open) int openFile(double size) {
  file = std::make_unique<HostFile>(INT64(size));
  reader = std::make_unique<Reader>();
  reader->set_dataerror_handler(nullptr, nullptr);
  reader->set_exifparser_handler(onExifTag, nullptr);
  const int status = reader->open_datastream(file.get());
  tellNumber("readPastEnd", file->readPastEnd);
  if (status == LIBRAW_SUCCESS) tellHeader();
  return status;
}

TO_HOST(unpack) int unpackFile() {
  file->readPastEnd = false;
  const int status = reader->unpack();
  tellNumber("readPastEnd", file->readPastEnd);
  if (status != LIBRAW_SUCCESS) return status;
  // Some levels are known only now, from the sensor's covered border.
  tellLevels();
  tellPixels();
  return status;
}

import { type Image, median, type Samples } from '@rbf/core';

/** The median of this many pixels is steady to a hundredth of the noise. A prime, so that no column is favoured. */
const SKY_SAMPLES = 20_011;
/** The usual automatic stretch puts black 2.8 standard deviations under the sky. This is that in median deviations. */
const SHADOW_DEPTH = 2.8 * 1.4826;
/** From 0 to 1. Dark enough for the night, and bright enough to show faint nebulae. */
const SKY_BRIGHTNESS = 0.18;

/** Evenly spread samples, without those that have no data. */
function sampleSky(samples: Samples): Float64Array {
  const count = Math.min(SKY_SAMPLES, samples.length);
  const picked = new Float64Array(count).map((_, i) => samples[Math.floor((i * samples.length) / count)]);
  return picked.filter((value) => value !== 0 && Number.isFinite(value));
}

/**
 * An 8-bit picture of linear data whose white is 1, binned until no side exceeds `longestSide`. Each channel is
 * stretched by its own sky, which removes the colour cast of light pollution, or else by that of the image `like`.
 */
export function skyPreview(image: Image, longestSide: number, like?: Image): Image {
  const bin = Math.min(Math.ceil(Math.max(image.width, image.height) / longestSide), image.width, image.height);
  const binned = binImage(image, Math.max(1, bin));
  return { ...binned, channels: binned.channels.map((samples, c) => stretch(samples, like?.channels[c] ?? samples)) };
}

/** The means of squares of `bin` pixels, in `into` if that is given. What is left over at the edges is dropped. */
export function binImage(image: Image, bin: number, into?: readonly Samples[]): Image {
  const [width, height] = [Math.floor(image.width / bin), Math.floor(image.height / bin)];
  if (bin === 1 && !into) return { width, height, channels: image.channels };
  const channels = image.channels.map((samples, channel) => {
    const binned = into?.[channel] ?? new Float32Array(width * height);
    for (let y = 0; y < height; y++) {
      const row = binned.subarray(y * width, (y + 1) * width);
      (bin === 2 ? halveRow : binRow)(samples, y * bin * image.width, image.width, row, bin);
    }
    return binned;
  });
  return { width, height, channels };
}

function binRow(samples: Samples, start: number, stride: number, row: Samples, bin: number): void {
  for (let x = 0; x < row.length; x++, start += bin) {
    let sum = 0;
    for (let line = start; line < start + bin * stride; line += stride) {
      for (let at = line; at < line + bin; at++) sum += samples[at];
    }
    row[x] = sum / (bin * bin);
  }
}

/** The usual case, with no inner loops. */
function halveRow(samples: Samples, at: number, stride: number, row: Samples): void {
  for (let x = 0; x < row.length; x++, at += 2) {
    row[x] = (samples[at] + samples[at + 1] + samples[at + stride] + samples[at + stride + 1]) / 4;
  }
}

/** The curve h / (h + k (1 - h)) keeps black and white, and k is chosen to bring the sky to its brightness. */
function stretch(samples: Samples, like: Samples): Uint8Array {
  const values = sampleSky(like);
  const sky = median(values);
  const black = sky - SHADOW_DEPTH * median(values.map((value) => Math.abs(value - sky)));
  const skyHeight = (sky - black) / (1 - black);
  const isDark = skyHeight > 0 && skyHeight < SKY_BRIGHTNESS;
  const [floor, k] = isDark ? [black, (1 / SKY_BRIGHTNESS - 1) / (1 / skyHeight - 1)] : [0, 1];
  const gain = 1 / (1 - floor);
  const bytes = new Uint8Array(samples.length);
  for (let i = 0; i < samples.length; i++) {
    const height = (samples[i] - floor) * gain;
    if (height > 0 && samples[i] !== 0)
      bytes[i] = height < 1 ? (255 * height) / (height + k * (1 - height)) + 0.5 : 255;
  }
  return bytes;
}

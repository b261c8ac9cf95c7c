/** A sensor's values and what a camera would note beside them. */
export interface RawShot {
  readonly width: number;
  readonly height: number;
  readonly channels: readonly ArrayLike<number>[];
  /** The letters of a square cell, from R, G, B, C, M and Y. With none, the file is a linear DNG. */
  readonly bayer?: string;
  readonly black?: number;
  readonly white?: number;
  readonly seconds?: number;
  readonly iso?: number;
  /** As Exif has them: `2026:01:15 22:00:00`, `25` and `+01:00`. */
  readonly time?: string;
  readonly subseconds?: string;
  readonly zone?: string;
  /** How a viewer should turn the picture, from 1 to 8. */
  readonly orientation?: number;
  /** The covered pixels at the left and the top, outside the active area. */
  readonly border?: number;
}

const TYPE = { byte: 1, text: 2, short: 3, long: 4, ratio: 5 } as const;
const PHOTOMETRIC = { mosaic: 32803, linear: 34892 } as const;
const HEADER_BYTES = 8;
/** Room for each of the two directories with its values. */
const DIRECTORY_BYTES = 1024;
const [EXIF_START, DATA_START] = [HEADER_BYTES + DIRECTORY_BYTES, HEADER_BYTES + 2 * DIRECTORY_BYTES];

type Field = readonly [tag: number, type: number, values: string | readonly number[] | undefined];

/** An uncompressed 16-bit DNG, with the tags of the DNG 1.4 and Exif 2.31 specifications. */
export function encodeDng(shot: RawShot): Uint8Array {
  const { channels, bayer, black = 0, white = 65535, border = 0, seconds, iso } = shot;
  const [width, height] = [shot.width + border, shot.height + border];
  const bytes = new Uint8Array(DATA_START + 2 * width * height * channels.length);
  const samples = new Uint16Array(bytes.buffer, DATA_START).fill(black);
  channels.forEach((channel, colour) => {
    for (let i = 0; i < channel.length; i++) {
      const at = (Math.floor(i / shot.width) + border) * width + (i % shot.width) + border;
      samples[at * channels.length + colour] = channel[i];
    }
  });
  const colours = bayer ? [...bayer].map((letter) => 'RGBCMY'.indexOf(letter)) : undefined;
  bytes.set([0x49, 0x49, 42, 0, HEADER_BYTES]);
  writeDirectory(bytes, HEADER_BYTES, [
    [254, TYPE.long, [0]],
    [256, TYPE.long, [width]],
    [257, TYPE.long, [height]],
    [258, TYPE.short, channels.map(() => 16)],
    [259, TYPE.short, [1]],
    [262, TYPE.short, [bayer ? PHOTOMETRIC.mosaic : PHOTOMETRIC.linear]],
    [271, TYPE.text, 'Simulated'],
    [272, TYPE.text, 'Sky'],
    [273, TYPE.long, [DATA_START]],
    [274, TYPE.short, [shot.orientation ?? 1]],
    [277, TYPE.short, [channels.length]],
    [278, TYPE.long, [height]],
    [279, TYPE.long, [samples.byteLength]],
    [33421, TYPE.short, colours && [Math.sqrt(colours.length), Math.sqrt(colours.length)]],
    [33422, TYPE.byte, colours],
    [34665, TYPE.long, [EXIF_START]],
    [50706, TYPE.byte, [1, 4, 0, 0]],
    [50714, TYPE.short, channels.map(() => black)],
    [50717, TYPE.short, channels.map(() => white)],
    [50829, TYPE.long, [border, border, height, width]],
  ]);
  writeDirectory(bytes, EXIF_START, [
    [33434, TYPE.ratio, seconds === undefined ? undefined : [Math.round(seconds * 1e6), 1e6]],
    [34855, TYPE.short, iso === undefined ? undefined : [iso]],
    [36867, TYPE.text, shot.time],
    [36881, TYPE.text, shot.zone],
    [37521, TYPE.text, shot.subseconds],
  ]);
  return bytes;
}

function writeDirectory(bytes: Uint8Array, start: number, all: readonly Field[]): void {
  const view = new DataView(bytes.buffer);
  const fields = all.filter(([, , values]) => values !== undefined);
  let free = start + 2 + 12 * fields.length + 4;
  view.setUint16(start, fields.length, true);
  fields.forEach(([tag, type, values = []], index) => {
    const at = start + 2 + 12 * index;
    const Values = type <= TYPE.text ? Uint8Array : type === TYPE.short ? Uint16Array : Uint32Array;
    const data = new Values(typeof values === 'string' ? [...`${values}\0`].map((c) => c.charCodeAt(0)) : values);
    view.setUint16(at, tag, true);
    view.setUint16(at + 2, type, true);
    view.setUint32(at + 4, type === TYPE.ratio ? data.length / 2 : data.length, true);
    if (data.byteLength <= 4) return bytes.set(new Uint8Array(data.buffer), at + 8);
    view.setUint32(at + 8, free, true);
    bytes.set(new Uint8Array(data.buffer), free);
    free += data.byteLength + (data.byteLength % 2);
  });
}

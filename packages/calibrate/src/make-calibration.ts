import type { Image, Size } from '@rbf/core';
import { type OptionNames, warnOfUnknown } from '@rbf/core/internal';
import { type Area, type Calibration, checkArea, checkShape, unionOf, wholeOf } from './calibration.ts';
import { copySamples } from '@rbf/core/internal';
import { darkDefects, flatDefects } from './defects/masters.ts';
import type { Plane } from './defects/outliers.ts';
import { engineFor } from './engine.ts';
import { colourAt, fillByColour, mosaicOf } from './mosaic.ts';
import { levelOf, samplePixels, valuesAt } from './statistics.ts';

/** The dark and the bias are in the counts of the lights. The flat may have any scale. */
export interface Masters {
  /** As the camera gave it, with the bias still in it. */
  readonly dark?: Image;
  /** It is subtracted where there is no dark, and else serves only to scale the dark. */
  readonly bias?: Image;
  /** With its own bias or dark taken off. */
  readonly flat?: Image;
}

export interface CalibrationOptions extends Partial<Pick<Calibration, 'offset' | 'overscan' | 'area' | 'saturation'>> {
  /** The lights' exposure over the dark's. Anything but 1 needs a bias. Default 1. */
  readonly darkScale?: number;
  /** Whether float32 masters may become part of the result, and be changed, which saves their copies. Default false. */
  readonly inPlace?: boolean;
}

const OPTIONS: OptionNames<CalibrationOptions> = {
  offset: true,
  overscan: true,
  area: true,
  saturation: true,
  darkScale: true,
  inPlace: true,
};
/** Where the flat has under a twentieth of the light of its centre, the optics give no picture. */
const MOST_GAIN = 20;

/** The calibration of frames of this size and mosaic, with the defects that the masters show. All of them may be absent. */
export function makeCalibration(
  frame: Size & Pick<Image, 'bayer'>,
  masters: Masters = {},
  options: CalibrationOptions = {},
): Calibration {
  warnOfUnknown('makeCalibration', options, OPTIONS);
  const { width, height } = frame;
  const { offset = 0, overscan, area = wholeOf(frame), saturation, darkScale = 1, inPlace = false } = options;
  const given = (['dark', 'bias', 'flat'] as const).flatMap((kind) =>
    masters[kind] ? [[kind, masters[kind]] as const] : [],
  );
  for (const [kind, master] of given) checkShape(`The master ${kind}`, master, frame, given[0][1].channels.length);
  checkArea('The area', area, frame);
  if (overscan) checkArea('The overscan', overscan, frame);
  const planesOf = (master?: Image): Plane[] | undefined =>
    master?.channels.map((channel) => {
      const samples = inPlace && channel instanceof Float32Array ? channel : new Float32Array(channel);
      return { samples, width, height, mosaic: mosaicOf(frame) };
    });

  const [dark, flat] = [planesOf(masters.dark ?? masters.bias), planesOf(masters.flat)];
  const defects: number[][] = [];
  const note = (pixels: number[], channel: number): void =>
    void defects.push(pixels.map((at) => at + channel * width * height));
  dark?.forEach((plane, channel) => {
    note(darkDefects(plane), channel);
    if (masters.dark && darkScale !== 1) scaleDark(plane.samples, masters.bias, channel, darkScale);
  });
  flat?.forEach((plane, channel) => note(invertFlat(plane, area), channel));
  return {
    width,
    height,
    ...(dark && { dark: dark.map(({ samples }) => samples) }),
    ...(flat && { gain: flat.map(({ samples }) => samples) }),
    offset,
    ...(overscan && { overscan }),
    area,
    ...(saturation !== undefined && { saturation }),
    defects: unionOf(defects),
  };
}

/** Only the dark current grows with time. */
export function scaleDark(dark: Float32Array, bias: Image | undefined, channel: number, scale: number): void {
  if (!bias) throw new RangeError('A dark can be scaled only with a bias. Give one, or leave darkScale at 1.');
  if (!(scale >= 0 && scale < Infinity)) throw new RangeError(`darkScale must be 0 or more, not ${scale}.`);
  const zero = bias.channels[channel];
  for (let i = 0; i < dark.length; i++) dark[i] = zero[i] + scale * (dark[i] - zero[i]);
}

/** Turns a flat into gains, and returns its defects. Each colour gets a gain of 1 at the centre, so none is tinted. */
function invertFlat(plane: Plane, area: Area): number[] {
  const { samples, width, height, mosaic } = plane;
  const centre = samplePixels(width, centreOf(area));
  const levels = Array.from({ length: mosaic.colourCount }, (_, colour) => {
    const pixels = centre.filter((at) => colourAt(mosaic, at % width, Math.floor(at / width)) === colour);
    return levelOf(valuesAt(pixels, samples));
  });
  if (!levels.every((level) => level > 0))
    throw new RangeError('The master flat has no light at its centre. Is it a dark?');
  const defects = flatDefects(plane, levels);
  const { kernels, buffers } = engineFor(1 + mosaic.period, width);
  const [row, ...levelRows] = buffers;
  fillByColour(levelRows, mosaic, levels);
  for (let y = 0; y < height; y++) {
    copySamples(samples, y * width, width, row);
    kernels.invert(row.byteOffset, levelRows[y % mosaic.period].byteOffset, width, MOST_GAIN);
    copySamples(row, 0, width, samples, y * width);
  }
  // NaN would mean no data, and stay.
  for (const at of defects) samples[at] = 1;
  return defects;
}

/** The middle half of each side. */
export function centreOf({ left, top, width, height }: Area): Area {
  const [x, y] = [width >> 2, height >> 2];
  return { left: left + x, top: top + y, width: width - 2 * x, height: height - 2 * y };
}

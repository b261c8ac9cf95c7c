import { cardNumber, type ImageInfo } from '@rbf/io';
import { cardText } from '../plan/settings.ts';
import type { MasterPlan, NightFrame, Subtraction } from '../plan/types.ts';
import type { StoredMaster } from './context.ts';
import type { Levels } from './levels.ts';
import { CAMERA_WHITE } from './pixels.ts';
import type { DarkRecipe, MasterSource } from './tasks.ts';

/** What comes off a frame, in its own counts. */
export interface Zero {
  readonly planes?: DarkRecipe;
  readonly offset: number;
  /** The usual level of both together, if there is any. */
  readonly level?: number;
}

/** A dark holds the bias, so one with less than this share of its level has had it taken out. */
const LEAST_BIAS_SHARE = 0.5;

/** MaxIm DL writes what is to be added and PixInsight what was added, so the sign says nothing. */
function pedestalOf({ metadata }: ImageInfo, white: number): number {
  const stated = Math.abs(cardNumber(metadata.cards, 'PEDESTAL') ?? 0);
  // It is in counts, also in a file that is normalised.
  return white === 1 && stated >= 1 ? stated / CAMERA_WHITE : stated;
}

/** The master as `frame` needs it, whose full scale is `white`. */
export function sourceFor(master: StoredMaster, frame: ImageInfo, white: number): MasterSource {
  const [own, wanted] = [master.info, frame].map(({ metadata: { cards, format } }) =>
    format === 'raw' ? 'TOP-DOWN' : cardText(cards, 'ROWORDER')?.toUpperCase(),
  );
  const { file, frameIndex, info } = master;
  return {
    file,
    frameIndex,
    info,
    factor: white / master.levels.white,
    upsideDown: !!own && !!wanted && own !== wanted,
  };
}

export function zeroOf(
  subtraction: Subtraction,
  frame: NightFrame,
  { white, black }: Pick<Levels, 'white' | 'black'>,
  stored: (plan: MasterPlan) => StoredMaster,
): Zero {
  const [dark, bias] = [subtraction.dark, subtraction.bias].map((plan) => plan && stored(plan));
  const pedestal = pedestalOf(frame.info, white);
  const master = dark ?? bias;
  if (!master) return { offset: pedestal + (black ?? 0), level: black };

  const inCounts = (each: StoredMaster, value: number): number => (value * white) / each.levels.white;
  const ownLevel = inCounts(master, master.levels.level);
  if (subtraction.levelOnly) return { offset: ownLevel, level: ownLevel };
  const biasLevel = bias ? inCounts(bias, bias.levels.level) : black;
  const lacksBias = biasLevel !== undefined && ownLevel < LEAST_BIAS_SHARE * biasLevel;
  const { darkScale } = subtraction;
  // A master that names no pedestal was made of frames with the same as this one's.
  const ownPedestal = inCounts(master, pedestalOf(master.info, master.levels.white));
  const offset = ownPedestal === 0 ? 0 : pedestal - ownPedestal * (lacksBias ? darkScale : 1);
  const current = lacksBias ? ownLevel : ownLevel - (biasLevel ?? 0);
  return {
    planes: {
      dark: sourceFor(master, frame.info, white),
      bias: bias ? sourceFor(bias, frame.info, white) : black,
      darkScale,
      lacksBias,
    },
    offset,
    level: (biasLevel ?? 0) + darkScale * current + offset,
  };
}

import { type Calibration, makeCalibration, withDefects } from '@rbf/calibrate';
import { cardNumber } from '@rbf/io';
import { allEnded } from '@rbf/register/internal';
import type { CalibrationSet, MasterPlan } from '../plan/types.ts';
import type { MasterContext, StoredMaster } from './context.ts';
import type { Levels } from './levels.ts';
import { floatBytes } from './pixels.ts';
import { sourceFor, zeroOf } from './recipe.ts';

/** Raw converters name a level that some pixels never quite reach. */
const SATURATED_SHARE = 0.99;

/** `levels` are those of one of the set's lights. */
export async function loadCalibration(
  set: CalibrationSet,
  levels: Pick<Levels, 'white' | 'black'>,
  stored: (master: MasterPlan) => StoredMaster,
  { run, buffers }: MasterContext,
  spent?: Calibration,
): Promise<Calibration> {
  const { light, area, overscan } = set;
  const { info } = light;
  const memory = (use: string, planes?: readonly Float32Array[]): SharedArrayBuffer => {
    const buffer = planes?.[0].buffer;
    return buffer instanceof SharedArrayBuffer && buffer.byteLength >= floatBytes(info)
      ? buffer
      : buffers.take(use, floatBytes(info));
  };
  const { planes, offset } = zeroOf(set, light, levels, stored);
  const flatSource = set.flat && { ...sourceFor(stored(set.flat), info, levels.white), factor: 1 };
  const [dark, flat] = await allEnded([
    Promise.resolve(planes && run('loadDark', planes, info, memory('dark', spent?.dark))),
    Promise.resolve(flatSource && run('loadFlat', flatSource, info, area, memory('master', spent?.gain))),
  ]);
  const top = cardNumber(info.metadata.cards, 'CWHITE');
  const bare = makeCalibration(
    info,
    {},
    { offset, area, overscan, saturation: top ? SATURATED_SHARE * top : undefined },
  );
  const subtracted = set.dark ?? set.bias;
  const flickering = subtracted && !planes?.dark.upsideDown ? stored(subtracted).flickering : [];
  const defects = [...(dark?.defects ?? []), ...(flat?.defects ?? []), ...flickering];
  return withDefects({ ...bare, ...(dark && { dark: dark.dark }), ...(flat && { gain: flat.gain }) }, defects);
}

import { basename } from 'node:path';
import { cardNumber } from '@rbf/io';
import { byDarkCurrent, nightFrame, usualSettings } from './clusters.ts';
import { chooseFlat, chooseSubtraction } from './match.ts';
import { sectionsOf } from './sections.ts';
import { cardText, stepsDone } from './settings.ts';
import type { CalibrationSet, MasterPlan, NightFrame } from './types.ts';
import { warningsOf } from './warnings.ts';

interface Assignment {
  readonly set: number;
  readonly warnings: readonly string[];
}

/** Gives each light its masters. Lights that get the same share a set. */
export function assignSets(
  lights: readonly NightFrame[],
  possible: readonly MasterPlan[],
): { sets: CalibrationSet[]; assigned: (light: NightFrame) => Assignment } {
  const masters = possible.map((master) =>
    master.kind === 'flat' && holdsBias(master)
      ? { ...master, subtract: chooseSubtraction(master.frames[0], master.settings, true, possible) }
      : master,
  );
  const sets: CalibrationSet[] = [];
  const keys: string[] = [];
  const assignments = new Map<NightFrame, Assignment>();
  for (const alike of byDarkCurrent(lights)) {
    const usual = usualSettings(alike);
    const done = stepsDone(alike[0]);
    const subtraction = done.dark ? { darkScale: 1 } : chooseSubtraction(alike[0], usual, false, masters);
    for (const light of alike) {
      const flat = done.flat ? undefined : chooseFlat(light, masters);
      const { area, overscan } = sectionsOf(light.info);
      const set = {
        ...subtraction,
        flat,
        light: nightFrame(light),
        calibrated: done.dark,
        area,
        overscan: done.dark ? undefined : overscan,
      };
      const key = keyOf(set, masters);
      if (!keys.includes(key)) sets[keys.push(key) - 1] = set;
      const settings = { ...light.settings, exposure: usual.exposure, temperature: usual.temperature };
      assignments.set(light, { set: keys.indexOf(key), warnings: warningsOf(set, settings, masters) });
    }
  }
  return { sets, assigned: (light) => assignments.get(light) as Assignment };
}

function keyOf({ dark, bias, flat, light, ...rest }: CalibrationSet, masters: readonly MasterPlan[]): string {
  const { width, height, channelCount, bayer, sampleType, metadata } = light.info;
  // Cameras measure their levels anew for each frame, so only a difference of about a fifth tells two apart.
  const roughly = (key: string): number => Math.round(4 * Math.log2(cardNumber(metadata.cards, key) ?? NaN));
  const levels = [cardNumber(metadata.cards, 'PEDESTAL'), roughly('CBLACK'), roughly('CWHITE')];
  const places = [dark, bias, flat].map((master) => master && masters.indexOf(master));
  // With the camera, since the lights of a set also share their bad pixels.
  return JSON.stringify([places, rest, width, height, channelCount, bayer, sampleType, levels, light.settings.camera]);
}

/** Stacking programs calibrate flats before they combine them. Capture programs, which write whole counts, do not. */
function holdsBias({ ready, frames: [frame] }: MasterPlan): boolean {
  if (stepsDone(frame).dark) return false;
  const { format, sampleType, cards } = frame.info.metadata;
  const byStacker =
    /siril|pixinsight|deepsky/i.test(cardText(cards, 'PROGRAM', 'SOFTWARE', 'SWMODIFY') ?? '') ||
    /_stacked/.test(basename(frame.file));
  return !ready || (format === 'fits' && sampleType === 'uint16' && !byStacker);
}

/** Every master that a set needs, also for its flat. */
export function mastersOf({ dark, bias, flat }: CalibrationSet): MasterPlan[] {
  return [...new Set([dark, bias, flat?.subtract?.dark, flat?.subtract?.bias, flat])].filter(
    (master) => master !== undefined,
  );
}

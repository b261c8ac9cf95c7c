import { LEAST_TO_REJECT } from './reject.ts';

/** The median of this many frames survives three trails through one pixel, and more would only take memory. */
const USUAL_BATCH = 8;
/** Frames whose centres are within this share of their size of each other show the same field. */
const SAME_FIELD = 0.15;

export interface Placed {
  /** Where its centre lies on the reference, and the length of its shorter side there. */
  readonly centre: readonly [x: number, y: number];
  readonly size: number;
  /** Frames with the same key are cheaper to hold together, as when they share their masters. */
  readonly key?: unknown;
}

/**
 * Parts frames, which are in the order of time, into batches of at most `most`, or 5 if that is less. Each frame meets others
 * of its own field, so that every pixel has a median, and from all over the night, so that nothing slow stays in it.
 */
export function planBatches(frames: readonly Placed[], most: number): number[][] {
  const batches: number[][] = [];
  for (const field of fieldsOf(frames)) {
    const wanted = Math.max(Math.ceil(field.length / most), Math.floor(field.length / USUAL_BATCH));
    const count = Math.max(1, Math.min(wanted, Math.floor(field.length / LEAST_TO_REJECT)));
    for (let turn = 0; turn < count; turn++) {
      const batch = field.filter((_, place) => place % count === turn);
      const last = batches.at(-1);
      if (last && last.length + batch.length <= Math.min(most, USUAL_BATCH)) last.push(...batch);
      else batches.push(batch);
    }
  }
  return batches;
}

/** A field with too few frames for a median joins the nearest other. */
function fieldsOf(frames: readonly Placed[]): number[][] {
  const distance = (a: number, b: number): number =>
    Math.hypot(frames[a].centre[0] - frames[b].centre[0], frames[a].centre[1] - frames[b].centre[1]);
  const fields: number[][] = [];
  frames.forEach(({ key, size }, index) => {
    const field = fields.find(([first]) => frames[first].key === key && distance(first, index) <= SAME_FIELD * size);
    if (field) field.push(index);
    else fields.push([index]);
  });
  for (const field of [...fields]) {
    if (field.length >= LEAST_TO_REJECT || fields.length === 1) continue;
    fields.splice(fields.indexOf(field), 1);
    const nearest = fields.reduce((best, other) =>
      distance(other[0], field[0]) < distance(best[0], field[0]) ? other : best,
    );
    nearest.push(...field);
  }
  return fields.map((field) => field.sort((a, b) => a - b));
}

import { FitError, linearWarp, type Size, type Warp } from '@rbf/core';
import { checkFolds, type FoldRegion } from '@rbf/quality';
import {
  fitBackward,
  largestMiss,
  type Miss,
  type Sizes,
  visibleFolds,
  type WarpSettings,
} from '../src/landmark-warp.ts';
import { type Draft, type Landmark, pairsOf, type Point } from '../src/protocol.ts';
import { clamp } from './camera.ts';
import { History } from './history.ts';

export type Side = keyof Landmark;

/** Coordinates are kept to hundredths of a pixel: finer than any hand, and short in a file. */
const STEPS_PER_PIXEL = 100;
/** Along the longer side: enough to tell a mirror and the overall scale. */
const SURVEY_STEPS = 6;
/** With fewer landmarks the warp says little about where a new one belongs. */
const TELLING_LANDMARKS = 3;

/** Where pins go along each side. Between corners alone, the edges would bow in. */
const PIN_SHARES = [0, 0.25, 0.5, 0.75, 1];

export interface Fit {
  /** From the output to the picture. While the landmarks allow no fit, it is the last one that they did allow. */
  readonly warp: Warp;
  readonly mirrored: boolean;
  /** The picture's pixels for each of the output's. */
  readonly scale: number;
  readonly miss?: Miss;
  readonly error?: FitError;
  /** Present once they have been looked for, which is too slow for every step of a drag. */
  folds?: readonly FoldRegion[];
}

const UNWARPED: Fit = { warp: linearWarp(), mirrored: false, scale: 1 };

/** The landmarks and settings, what can be done to them, and the warp that they give. It knows nothing of the page. */
export class Editing {
  readonly sizes: Sizes;
  readonly history: History<Draft>;
  #selected: number | undefined;
  #fit = UNWARPED;
  #fitted: Draft | undefined;

  constructor(draft: Draft, sizes: Sizes) {
    this.history = new History(draft);
    this.sizes = sizes;
  }

  get draft(): Draft {
    return this.history.present;
  }

  /** An undo can take the selected landmark away. */
  get selected(): number | undefined {
    return this.#selected !== undefined && this.#selected < this.draft.landmarks.length ? this.#selected : undefined;
  }

  set selected(index: number | undefined) {
    this.#selected = index;
  }

  get fit(): Fit {
    if (this.#fitted !== this.draft) [this.#fit, this.#fitted] = [this.#refit(), this.draft];
    return this.#fit;
  }

  findFolds(): void {
    const { fit } = this;
    fit.folds ??= fit.error ? [] : visibleFolds(fit.warp, pairsOf(this.draft.landmarks), this.sizes);
  }

  /** The place on the other side that the warp now joins to this one, if there is one. */
  counterpart(side: Side, point: Point): Point | undefined {
    const [x, y] = this.fit.warp[side === 'target' ? 'map' : 'inverse'](Float64Array.from(point));
    return Number.isFinite(x + y) ? [x, y] : undefined;
  }

  /** Its other end goes where the warp already has it, so nothing jumps. */
  add(side: Side, point: Point): void {
    const { landmarks } = this.draft;
    const joined = this.counterpart(side, point);
    const otherSize = side === 'source' ? this.sizes.output : this.sizes.picture;
    const other = joined && landmarks.length >= TELLING_LANDMARKS ? joined : within(joined ?? point, otherSize);
    const [source, target] = (side === 'source' ? [point, other] : [other, point]).map(rounded);
    this.#setLandmarks([...landmarks, { source, target }]);
    this.#selected = landmarks.length;
  }

  moveSelected(side: Side, point: Point, gesture?: string): void {
    const { selected, draft } = this;
    if (selected === undefined) return;
    const moved = { ...draft.landmarks[selected], [side]: rounded(point) };
    this.#setLandmarks(draft.landmarks.with(selected, moved), gesture && `${gesture} ${side} ${selected}`);
  }

  deleteSelected(): void {
    if (this.selected !== undefined) this.#setLandmarks(this.draft.landmarks.toSpliced(this.selected, 1));
    this.#selected = undefined;
  }

  /** Joins the picture's edges to the output's, so that a drag bends the picture and does not carry it off. */
  pinEdges(): void {
    const { landmarks } = this.draft;
    const sources = pinsAround(this.sizes.picture);
    const pins = pinsAround(this.sizes.output)
      .map((target, i) => ({ source: sources[i], target }))
      .filter((pin) => !landmarks.some(({ target }) => target.join() === pin.target.join()));
    if (pins.length > 0) this.#setLandmarks([...landmarks, ...pins]);
  }

  configure(changed: WarpSettings, gesture?: string): void {
    this.history.change({ ...this.draft, settings: { ...this.draft.settings, ...changed } }, gesture);
  }

  #setLandmarks(landmarks: readonly Landmark[], gesture?: string): void {
    this.history.change({ ...this.draft, landmarks }, gesture);
  }

  #refit(): Fit {
    const { landmarks, settings } = this.draft;
    if (landmarks.length === 0) return { ...UNWARPED, folds: [] };
    const pairs = pairsOf(landmarks);
    const { output } = this.sizes;
    try {
      const warp = fitBackward(pairs, settings);
      const step = Math.max(output.width, output.height) / SURVEY_STEPS;
      const { mirrored, determinants } = checkFolds(warp, output, { step });
      const scale = Math.sqrt(Math.abs(determinants[determinants.length >> 1]));
      return { warp, mirrored, scale, miss: largestMiss(warp, pairs) };
    } catch (error) {
      if (!(error instanceof FitError)) throw error;
      return { ...this.#fit, error, folds: [] };
    }
  }
}

function rounded([x, y]: Point): Point {
  return [Math.round(x * STEPS_PER_PIXEL) / STEPS_PER_PIXEL, Math.round(y * STEPS_PER_PIXEL) / STEPS_PER_PIXEL];
}

function within([x, y]: Point, { width, height }: Size): Point {
  return [clamp(x, 0, width - 1), clamp(y, 0, height - 1)];
}

function pinsAround({ width, height }: Size): Point[] {
  const isEnd = (share: number): boolean => share === 0 || share === 1;
  return PIN_SHARES.flatMap((down) =>
    PIN_SHARES.filter((across) => isEnd(across) || isEnd(down)).map((across) =>
      rounded([across * (width - 1), down * (height - 1)]),
    ),
  );
}

import type { Bounds } from '@rbf/spatial';
import instantiate from '../../assembly/index.ts?wasm';

/** What is believed about the map before any pair is seen. */
export interface Prior {
  /** How far the map may depart from a similarity, as a share of the field's radius. */
  readonly distortion: number;
  /** The polynomial's degree, up to 7. */
  readonly degree: number;
  /** In pixels: the least error of a pair that its stated variance does not cover. */
  readonly jitter: number;
}

/** Each degree is expected to matter this much less than the one before. */
const FALL_BY_DEGREE = 0.6; // Test: brighter sources that stay still are set aside

/** A first guess at the map: `from` goes to `to`, and the 2x2 `matrix` is right to a share `uncertainty` of itself. */
export interface LinearMap {
  readonly from: readonly [number, number];
  readonly to: readonly [number, number];
  readonly matrix: readonly [number, number, number, number];
  readonly uncertainty: number;
}

/** The exports of assembly/index.ts, which documents them. */
interface Kernels {
  readonly memory: WebAssembly.Memory;
  readonly STATE: { readonly value: number };
  locate(degree: number, u: number, v: number): void;
  predict(degree: number, u: number, v: number): number;
  learn(degree: number, dx: number, dy: number, noise: number): void;
}

/** Where the parts of a fit's state start in assembly/index.ts, and where it ends. */
const STATE = { alongX: 2, alongY: 38, diagonal: 74, length: 146 + 648 };

/** The engine works on one fit at a time: the `owner` of its state. */
let engine: { readonly kernels: Kernels; readonly state: Float64Array; owner?: Float64Array } | undefined;

/** Gives the engine this state, once it has saved that of the fit before. */
function engineWith(own: Float64Array): NonNullable<typeof engine> {
  if (!engine) {
    const kernels = instantiate() as Kernels;
    engine = { kernels, state: new Float64Array(kernels.memory.buffer, kernels.STATE.value, STATE.length) };
  }
  if (engine.owner === own) return engine;
  engine.owner?.set(engine.state);
  engine.state.set((engine.owner = own));
  return engine;
}

/**
 * A polynomial map fitted one pair at a time (recursive least squares), with the variance of each place it predicts.
 * It only has to say where to look for a partner; the warp itself is fitted later.
 */
export class PolynomialFit {
  /** The results of the latest `predict`: the place, and the variance of either coordinate. */
  x: number = NaN;
  y: number = NaN;
  variance: number = NaN;
  readonly scale: number;
  readonly start: LinearMap;

  readonly #degree: number;
  readonly #centre: readonly [number, number];
  readonly #radius: number;
  readonly #state: Float64Array;

  constructor({ left, top, right, bottom }: Bounds, start: LinearMap, { distortion, degree }: Prior) {
    const { from, to, matrix, uncertainty } = (this.start = start);
    const radius = Math.hypot(right - left, bottom - top) / 2;
    const [dx, dy] = [(left + right) / 2 - from[0], (top + bottom) / 2 - from[1]];
    this.scale = Math.hypot(matrix[0], matrix[2]);
    this.#degree = degree;
    this.#centre = [(left + right) / 2, (top + bottom) / 2];
    this.#radius = radius;
    const state = (this.#state = new Float64Array(STATE.length));
    state.set([to[0] + matrix[0] * dx + matrix[1] * dy, matrix[0] * radius, matrix[1] * radius], STATE.alongX);
    state.set([to[1] + matrix[2] * dx + matrix[3] * dy, matrix[2] * radius, matrix[3] * radius], STATE.alongY);
    for (let order = 0, term = STATE.diagonal; order <= degree; order++) {
      const linear = (order === 0 ? 10 : 1) * (uncertainty + distortion);
      const share = order < 2 ? linear : distortion * FALL_BY_DEGREE ** (order - 2);
      state.fill((share * radius * this.scale) ** 2, term, (term += order + 1));
    }
  }

  /** Sets `x` and `y` by the starting similarity, which unlike the polynomial stays sane far from the pairs. */
  locateRoughly(x: number, y: number): void {
    const { from, to, matrix } = this.start;
    this.x = to[0] + matrix[0] * (x - from[0]) + matrix[1] * (y - from[1]);
    this.y = to[1] + matrix[2] * (x - from[0]) + matrix[3] * (y - from[1]);
  }

  /** Sets `x` and `y` only, which is much quicker than `predict`. */
  locate(x: number, y: number): void {
    const { kernels, state } = engineWith(this.#state);
    kernels.locate(this.#degree, (x - this.#centre[0]) / this.#radius, (y - this.#centre[1]) / this.#radius);
    this.x = state[0];
    this.y = state[1];
  }

  predict(x: number, y: number): void {
    const { kernels, state } = engineWith(this.#state);
    const u = (x - this.#centre[0]) / this.#radius;
    this.variance = kernels.predict(this.#degree, u, (y - this.#centre[1]) / this.#radius);
    this.x = state[0];
    this.y = state[1];
  }

  /** Learns that the latest predicted point was seen at (x, y), with variance `noise`. */
  learn(x: number, y: number, noise: number): void {
    engineWith(this.#state).kernels.learn(this.#degree, x - this.x, y - this.y, noise);
  }
}

import type { Bounds } from '@rbf/spatial';

/** What is believed about the map before any pair is seen. */
export interface Prior {
  /** How far the map may depart from a similarity, as a share of the field's radius. */
  readonly distortion: number;
  /** The polynomial's degree. */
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

/**
 * A polynomial map fitted one pair at a time (recursive least squares), with the variance of each place it predicts.
 * It only has to say where to look for a partner; the warp itself is fitted later.
 */
export class PolynomialFit {
  /** The results of the latest `predict`: the place, and the variance of either coordinate. */
  x = 0;
  y = 0;
  variance = 0;
  readonly scale: number;
  readonly start: LinearMap;

  readonly #degree: number;
  readonly #centre: readonly [number, number];
  readonly #radius: number;
  readonly #terms: Float64Array;
  readonly #alongX: Float64Array;
  readonly #alongY: Float64Array;
  /**
   * The coefficients' covariance, the same for x and y, as U · D · Uᵀ: half the work of the matrix itself, and never
   * negative. `#factor` holds the columns of U above its diagonal of ones, and `#parts` is Uᵀ times the latest terms.
   */
  readonly #factor: Float64Array;
  readonly #diagonal: Float64Array;
  readonly #parts: Float64Array;
  readonly #gain: Float64Array;

  constructor({ left, top, right, bottom }: Bounds, start: LinearMap, { distortion, degree }: Prior) {
    const { from, to, matrix, uncertainty } = (this.start = start);
    const size = ((degree + 1) * (degree + 2)) / 2;
    const radius = Math.hypot(right - left, bottom - top) / 2;
    const [dx, dy] = [(left + right) / 2 - from[0], (top + bottom) / 2 - from[1]];
    this.scale = Math.hypot(matrix[0], matrix[2]);
    this.#degree = degree;
    this.#centre = [(left + right) / 2, (top + bottom) / 2];
    this.#radius = radius;
    const vector = (): Float64Array => new Float64Array(size);
    [this.#terms, this.#gain, this.#parts, this.#diagonal] = [vector(), vector(), vector(), vector()];
    [this.#alongX, this.#alongY] = [vector(), vector()];
    this.#alongX.set([to[0] + matrix[0] * dx + matrix[1] * dy, matrix[0] * radius, matrix[1] * radius]);
    this.#alongY.set([to[1] + matrix[2] * dx + matrix[3] * dy, matrix[2] * radius, matrix[3] * radius]);
    this.#factor = new Float64Array((size * (size - 1)) / 2);
    for (let order = 0, term = 0; order <= degree; order++) {
      const linear = (order === 0 ? 10 : 1) * (uncertainty + distortion);
      const share = order < 2 ? linear : distortion * FALL_BY_DEGREE ** (order - 2);
      for (let i = 0; i <= order; i++, term++) this.#diagonal[term] = (share * radius * this.scale) ** 2;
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
    const terms = this.#terms;
    const u = (x - this.#centre[0]) / this.#radius;
    const v = (y - this.#centre[1]) / this.#radius;
    terms[0] = 1;
    for (let order = 1, term = 1; order <= this.#degree; order++) {
      for (let i = 0; i < order; i++, term++) terms[term] = u * terms[term - order];
      terms[term] = v * terms[term - order - 1];
      term++;
    }
    const alongX = this.#alongX;
    const alongY = this.#alongY;
    let sumX = 0;
    let sumY = 0;
    for (let i = 0; i < terms.length; i++) {
      sumX += terms[i] * alongX[i];
      sumY += terms[i] * alongY[i];
    }
    this.x = sumX;
    this.y = sumY;
  }

  predict(x: number, y: number): void {
    this.locate(x, y);
    const terms = this.#terms;
    const factor = this.#factor;
    const parts = this.#parts;
    const diagonal = this.#diagonal;
    let variance = 0;
    for (let j = 0, entry = 0; j < terms.length; j++) {
      let part = terms[j];
      for (let i = 0; i < j; i++) part += factor[entry++] * terms[i];
      parts[j] = part;
      variance += diagonal[j] * part * part;
    }
    this.variance = variance;
  }

  /** Learns that the latest predicted point was seen at (x, y), with variance `noise`. This is Bierman's update (1977). */
  learn(x: number, y: number, noise: number): void {
    const factor = this.#factor;
    const parts = this.#parts;
    const diagonal = this.#diagonal;
    const gain = this.#gain;
    let total = noise;
    for (let j = 0, entry = 0; j < gain.length; j++) {
      const pull = diagonal[j] * parts[j];
      const share = parts[j] / total;
      diagonal[j] *= total;
      total += pull * parts[j];
      diagonal[j] /= total;
      for (let i = 0; i < j; i++, entry++) {
        const old = factor[entry];
        factor[entry] = old - share * gain[i];
        gain[i] += old * pull;
      }
      gain[j] = pull;
    }
    for (let i = 0; i < gain.length; i++) {
      this.#alongX[i] += (gain[i] / total) * (x - this.x);
      this.#alongY[i] += (gain[i] / total) * (y - this.y);
    }
  }
}

/** A positive definite system, known by what it does to a vector. Each function overwrites `out`. */
interface Iteration {
  readonly multiply: (vector: Float64Array, out: Float64Array) => void;
  /** Multiplies by something near the matrix's inverse. */
  readonly precondition: (vector: Float64Array, out: Float64Array) => void;
  /** The iteration ends when the residual's length has fallen to this share. */
  readonly settled: number;
  readonly mostSteps: number;
}

/** Undefined if the matrix proves not to be positive definite, or the steps run out. */
export function conjugateGradients(
  { multiply, precondition, settled, mostSteps }: Iteration,
  side: Float64Array,
): Float64Array | undefined {
  const [solution, guess, direction, image] = Array.from({ length: 4 }, () => new Float64Array(side.length));
  const residual = side.slice();
  const goal = settled * settled * dot(side, side);
  for (let step = 0, before = Infinity; dot(residual, residual) > goal; step++) {
    precondition(residual, guess);
    const agreement = dot(residual, guess);
    combine(direction, agreement / before, guess, 1);
    multiply(direction, image);
    const length = agreement / dot(direction, image);
    if (!(length > 0) || step === mostSteps) return undefined;
    combine(solution, 1, direction, length);
    combine(residual, 1, image, -length);
    before = agreement;
  }
  return solution;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** target = keep · target + factor · source */
export function combine(target: Float64Array, keep: number, source: Float64Array, factor: number): void {
  for (let i = 0; i < target.length; i++) target[i] = keep * target[i] + factor * source[i];
}

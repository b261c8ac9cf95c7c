/** The B-splines of one variable. There are `knots.length - degree - 1` of them. */
export interface Axis {
  readonly degree: number;
  /** In rising order. A knot that appears m times leaves `degree - m` continuous derivatives there. */
  readonly knots: readonly number[];
  /**
   * What happens outside the domain, `knots[degree]` to `knots[knots.length - degree - 1]`: the last piece goes on
   * (`'polynomial'`, the default), or its tangent does (`'linear'`).
   */
  readonly extension?: 'polynomial' | 'linear';
}

/** The axis whose pieces meet at `breaks`, and whose splines begin and end on a control point. Cubic by default. */
export function clampedAxis(breaks: ArrayLike<number>, degree = 3): Axis {
  const inner = Array.from(breaks);
  const repeat = (knot: number): number[] => Array.from({ length: degree }, () => knot);
  const axis = { degree, knots: [...repeat(inner[0]), ...inner, ...repeat(inner[inner.length - 1])] };
  checkAxis(axis);
  return axis;
}

export function basisCount({ degree, knots }: Axis): number {
  return knots.length - degree - 1;
}

export function checkAxis(axis: Axis): void {
  const { degree, knots, extension = 'polynomial' } = axis;
  if (!Number.isInteger(degree) || degree < 0) {
    throw new RangeError(`A spline's degree must be a whole number from 0 up, not ${degree}.`);
  }
  if (knots.length < 2 * degree + 2) {
    throw new RangeError(`A spline of degree ${degree} needs at least ${2 * degree + 2} knots, not ${knots.length}.`);
  }
  knots.forEach((knot, i) => {
    if (!Number.isFinite(knot)) throw new RangeError(`Knot ${i} is ${knot}. Knots must be finite numbers.`);
    if (knot < knots[i - 1]) throw new RangeError(`Knot ${i} (${knot}) is less than the one before. Sort the knots.`);
    if (knot === knots[i - degree - 1]) {
      throw new RangeError(`The knot ${knot} is repeated too often: degree ${degree} allows ${degree + 1} copies.`);
    }
  });
  if (knots[degree] === knots[basisCount(axis)]) {
    throw new RangeError(`The spline's domain is empty: it begins and ends at ${knots[degree]}.`);
  }
  if (extension !== 'polynomial' && extension !== 'linear') {
    throw new RangeError(`A spline's extension is 'polynomial' or 'linear', not '${String(extension)}'.`);
  }
}

/** The i for which knots[i] ≤ x < knots[i + 1], held to the pieces of the domain that are not empty. */
function findPiece(axis: Axis, x: number): number {
  const { degree, knots } = axis;
  const end = basisCount(axis);
  const inside = Math.max(x, knots[degree]);
  let low = degree;
  let high = end;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (knots[middle] <= inside && knots[middle] < knots[end]) low = middle;
    else high = middle;
  }
  return low;
}

/** The Cox–de Boor recursion. Its last `order` steps take the derivative's form, which is as triangular. */
function recurse({ degree, knots }: Axis, piece: number, x: number, order: number, out: Float64Array): void {
  out[0] = order > degree ? 0 : 1;
  for (let d = 1; d <= degree; d++) {
    const differentiating = d > degree - order;
    let carried = 0;
    for (let j = 0; j < d; j++) {
      const left = knots[piece - d + 1 + j];
      const right = knots[piece + 1 + j];
      const share = out[j] / (right - left);
      out[j] = carried + share * (differentiating ? -d : right - x);
      carried = share * (differentiating ? d : x - left);
    }
    out[d] = carried;
  }
}

/** Writes a derivative of the `degree + 1` B-splines that can be non-zero at x, and returns the index of the first. */
export function writeBasis(axis: Axis, x: number, order: number, out: Float64Array): number {
  const { degree, knots } = axis;
  const piece = findPiece(axis, x);
  const edge = Math.min(Math.max(x, knots[degree]), knots[basisCount(axis)]);
  if (axis.extension !== 'linear' || edge === x) recurse(axis, piece, x, order, out);
  else if (order > 1) out.fill(0);
  else {
    recurse(axis, piece, edge, order, out);
    if (order === 0) {
      const slopes = new Float64Array(degree + 1);
      recurse(axis, piece, edge, 1, slopes);
      for (let j = 0; j <= degree; j++) out[j] += slopes[j] * (x - edge);
    }
  }
  return piece - degree;
}

/** The Greville abscissae. Control points that sample a linear function at these places reproduce it. */
export function controlSites(axis: Axis): Float64Array {
  const { degree, knots } = axis;
  return Float64Array.from({ length: basisCount(axis) }, (_, i) =>
    degree === 0
      ? (knots[i] + knots[i + 1]) / 2
      : knots.slice(i + 1, i + 1 + degree).reduce((sum, knot) => sum + knot) / degree,
  );
}

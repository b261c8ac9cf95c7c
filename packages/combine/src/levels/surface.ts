/** A polynomial of up to the third degree over the reference, in distances from `centre` divided by `radius`. */
export interface Surface {
  readonly centre: readonly [x: number, y: number];
  readonly radius: number;
  /** The factors of 1; x, y; xx, xy, yy; xxx, xxy, xyy, yyy. Those left out are 0. */
  readonly factors: readonly number[];
}

/** How many factors a constant, a plane and a cubic have. */
export const TERMS = { constant: 1, plane: 3, cubic: 10 };

export function termsAt(x: number, y: number, into: Float64Array): void {
  into[0] = 1;
  into[1] = x;
  into[2] = y;
  for (let i = 0; i < 2; i++) into[3 + i] = x * into[1 + i];
  into[5] = y * y;
  for (let i = 0; i < 3; i++) into[6 + i] = x * into[3 + i];
  into[9] = y * into[5];
}

const terms = new Float64Array(TERMS.cubic);

export function surfaceAt({ centre, radius, factors }: Surface, points: Float64Array): Float64Array {
  const values = new Float64Array(points.length / 2);
  for (let point = 0; point < values.length; point++) {
    termsAt((points[2 * point] - centre[0]) / radius, (points[2 * point + 1] - centre[1]) / radius, terms);
    for (let term = 0; term < factors.length; term++) values[point] += factors[term] * terms[term];
  }
  return values;
}

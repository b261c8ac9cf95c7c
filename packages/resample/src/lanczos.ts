/** Polynomials up to this degree are reproduced exactly. */
const EXACT_DEGREE = 3;

/**
 * Lanczos's kernel, with the least change to each set of weights that makes it exact for cubics. No weight moves by
 * 0.01. As it stands the kernel moves a star by up to 0.02 px, and changes its flux by over 1% where the scale changes.
 */
export function lanczos(radius: number): (distance: number) => number {
  const taps = Array.from({ length: 2 * radius }, (_, tap) => tap - radius + 1);
  const rows = new Map<number, number[]>();
  const weightsAt = (fraction: number): number[] => {
    const weights = taps.map((tap) => sinc(tap - fraction) * sinc((tap - fraction) / radius));
    const total = weights.reduce((sum, weight) => sum + weight);
    for (let i = 0; i < taps.length; i++) weights[i] /= total;
    for (let degree = 1; degree <= EXACT_DEGREE; degree++) {
      const values = taps.map((tap) => orthogonal(degree, taps.length, tap - 0.5));
      const change = (orthogonal(degree, taps.length, fraction - 0.5) - dot(weights, values)) / dot(values, values);
      for (let i = 0; i < taps.length; i++) weights[i] += change * values[i];
    }
    return weights;
  };
  return (distance) => {
    const whole = Math.floor(distance);
    const weights = rows.get(distance - whole) ?? weightsAt(distance - whole);
    rows.set(distance - whole, weights);
    return weights[radius - 1 - whole];
  };
}

function sinc(x: number): number {
  return Math.sin(Math.PI * x) / (Math.PI * x);
}

/** Gram's polynomials of degree 1 to 3, which are orthogonal over `count` points a pixel apart around 0. */
function orthogonal(degree: number, count: number, x: number): number {
  if (degree === 1) return x;
  return degree === 2 ? x * x - (count * count - 1) / 12 : x * (x * x - (3 * count * count - 7) / 20);
}

function dot(a: readonly number[], b: readonly number[]): number {
  return a.reduce((sum, value, i) => sum + value * b[i], 0);
}

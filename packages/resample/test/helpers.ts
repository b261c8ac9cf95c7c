export const warpOf = (map) => ({
  map(points) {
    const mapped = new Float64Array(points.length);
    for (let i = 0; i < points.length; i += 2) mapped.set(map(points[i], points[i + 1]), i);
    return mapped;
  },
});

export const identity = warpOf((x, y) => [x, y]);
export const shift = (dx, dy) => warpOf((x, y) => [x + dx, y + dy]);

/** A turn and a change of scale about (cx, cy). */
export function turn(degrees, cx, cy, scale = 1) {
  const [cos, sin] = [Math.cos, Math.sin].map((f) => scale * f((degrees * Math.PI) / 180));
  return warpOf((x, y) => [cx + cos * (x - cx) - sin * (y - cy), cy + sin * (x - cx) + cos * (y - cy)]);
}

export function randomOf(seed) {
  const uniform = () => {
    seed = (seed + 0x9e3779b9) | 0;
    let bits = Math.imul(seed ^ (seed >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return (((bits ^ (bits >>> 15)) >>> 0) + 0.5) / 2 ** 32;
  };
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()) };
}

export function imageOf(width, height, value, Type = Float32Array, count = 1) {
  const channel = (c) => Type.from({ length: width * height }, (_, i) => value(i % width, Math.floor(i / width), c));
  return { width, height, channels: Array.from({ length: count }, (_, c) => channel(c)) };
}

/** Infinite when only one of a pair is NaN. */
export function largestDifference(a, b) {
  let largest = a.length === b.length ? 0 : Infinity;
  for (let i = 0; i < a.length; i++) {
    if (Number.isNaN(a[i]) !== Number.isNaN(b[i])) return Infinity;
    if (!Number.isNaN(a[i])) largest = Math.max(largest, Math.abs(a[i] - b[i]));
  }
  return largest;
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;

export function deviation(values) {
  const centre = mean(values);
  return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
}

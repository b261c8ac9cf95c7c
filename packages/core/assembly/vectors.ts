// Operations on runs of f64, two at a time.

export function at(vector: usize, index: i32): f64 {
  return load<f64>(vector + index * 8);
}

export function put(vector: usize, index: i32, value: f64): void {
  store<f64>(vector + index * 8, value);
}

export function dot(a: usize, b: usize, count: i32): f64 {
  let sums = f64x2.splat(0);
  let i = 0;
  for (; i + 1 < count; i += 2) sums = f64x2.add(sums, f64x2.mul(v128.load(a + i * 8), v128.load(b + i * 8)));
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1) + (i < count ? at(a, i) * at(b, i) : 0);
}

/** target += factor · source */
export function addScaled(target: usize, source: usize, factor: f64, count: i32): void {
  const factors = f64x2.splat(factor);
  let i = 0;
  for (; i + 1 < count; i += 2) {
    v128.store(target + i * 8, f64x2.add(v128.load(target + i * 8), f64x2.mul(factors, v128.load(source + i * 8))));
  }
  if (i < count) put(target, i, at(target, i) + factor * at(source, i));
}

/** (a, b) becomes (cos · a + sin · b, cos · b − sin · a). */
export function rotate(a: usize, b: usize, cos: f64, sin: f64, count: i32): void {
  const cosines = f64x2.splat(cos);
  const sines = f64x2.splat(sin);
  let i = 0;
  for (; i + 1 < count; i += 2) {
    const first = v128.load(a + i * 8);
    const second = v128.load(b + i * 8);
    v128.store(a + i * 8, f64x2.add(f64x2.mul(cosines, first), f64x2.mul(sines, second)));
    v128.store(b + i * 8, f64x2.sub(f64x2.mul(cosines, second), f64x2.mul(sines, first)));
  }
  if (i < count) {
    const first = at(a, i);
    put(a, i, cos * first + sin * at(b, i));
    put(b, i, cos * at(b, i) - sin * first);
  }
}

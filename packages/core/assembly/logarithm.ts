// The natural logarithm of two doubles at once. With x = 2ᵏ · m, m between √½ and √2, and f = (m − 1) / (m + 1),
// ln x = k · ln 2 + 2f · (1 + f²/3 + f⁴/5 + ...). As f² < 0.03, the term after f¹⁸ is lost in rounding.

/** In memory, because V8 would build each constant anew in every turn of a loop. */
const SERIES = memory.data<f64>([
  2,
  2.0 / 3,
  2.0 / 5,
  2.0 / 7,
  2.0 / 9,
  2.0 / 11,
  2.0 / 13,
  2.0 / 15,
  2.0 / 17,
  2.0 / 19,
]);
const BITS_OF_ONE: i64 = 0x3ff0000000000000;
/** A little under √½: where exactly m starts does not matter. */
const BITS_OF_ROOT_HALF: i64 = 0x3fe6a09e00000000;
const MANTISSA: i64 = 0x000fffffffffffff;
/** A double of this size has a whole number in its low bits, as they are. */
const TWO_TO_52: f64 = <f64>((<i64>1) << 52);
const EXPONENT_BIAS: f64 = 1023;

/** Two terms of the series, from the `first` on, less their common power. */
function twoTerms(first: i32, square: v128): v128 {
  const at = SERIES + first * 8;
  return f64x2.add(v128.load64_splat(at), f64x2.mul(square, v128.load64_splat(at, 8)));
}

function step(low: v128, power: v128, high: v128): v128 {
  return f64x2.add(low, f64x2.mul(power, high));
}

/** For positive finite numbers. Zero gives about −709, so that 0 · ln 0 is 0. */
export function logarithm(x: v128): v128 {
  const bits = i64x2.add(x, i64x2.splat(BITS_OF_ONE - BITS_OF_ROOT_HALF));
  const biased = v128.or(i64x2.shr_u(bits, 52), f64x2.splat(TWO_TO_52));
  const k = f64x2.sub(biased, f64x2.splat(TWO_TO_52 + EXPONENT_BIAS));
  const m = i64x2.add(v128.and(bits, i64x2.splat(MANTISSA)), i64x2.splat(BITS_OF_ROOT_HALF));
  const f = f64x2.div(f64x2.sub(m, f64x2.splat(1)), f64x2.add(m, f64x2.splat(1)));
  const square = f64x2.mul(f, f);
  const fourth = f64x2.mul(square, square);
  const eighth = f64x2.mul(fourth, fourth);
  const low = step(inline.always(twoTerms(0, square)), fourth, inline.always(twoTerms(2, square)));
  const middle = step(inline.always(twoTerms(4, square)), fourth, inline.always(twoTerms(6, square)));
  const series = step(low, eighth, step(middle, eighth, inline.always(twoTerms(8, square))));
  return step(f64x2.mul(k, f64x2.splat(Math.LN2)), f, series);
}

/** Light on a sensor, before noise. */
export interface Canvas {
  readonly width: number;
  readonly height: number;
  readonly light: Float32Array;
}

export interface Profile {
  readonly fwhm: number;
  readonly trail?: number;
  readonly defocus?: number;
}

/** The direction of trails, chosen to follow no row, column or diagonal. */
const [TRAIL_X, TRAIL_Y] = [Math.cos(0.5), Math.sin(0.5)];
/** A Moffat profile with β = 3 has the wings that seeing gives; its FWHM is this many core radii. */
const FWHM_PER_CORE = 2 * Math.sqrt(2 ** (1 / 3) - 1);

/** Adds a star of total brightness `flux`. Sharp stars are sampled finely within each pixel, as a sensor would. */
export function drawStar(canvas: Canvas, x: number, y: number, flux: number, profile: Profile): void {
  const { fwhm, trail = 0, defocus = 0 } = profile;
  const reach = Math.ceil(3.5 * fwhm + trail / 2 + defocus);
  const parts = Math.ceil(4.5 / fwhm);
  const perCoreSquare = (FWHM_PER_CORE / fwhm) ** 2;
  const side = 2 * reach + 1;
  const stamp = new Float64Array(side * side);
  const [left, top] = [Math.round(x) - reach, Math.round(y) - reach];
  let total = 0;
  for (let row = 0; row < side * parts; row++) {
    const dy = top + (row + 0.5) / parts - 0.5 - y;
    for (let column = 0; column < side * parts; column++) {
      const dx = left + (column + 0.5) / parts - 0.5 - x;
      const along = Math.max(0, Math.abs(dx * TRAIL_X + dy * TRAIL_Y) - trail / 2);
      const across = dy * TRAIL_X - dx * TRAIL_Y;
      const distance = Math.sqrt(along * along + across * across) - defocus;
      const base = 1 / (1 + distance * distance * perCoreSquare);
      stamp[Math.floor(row / parts) * side + Math.floor(column / parts)] += base * base * base;
      total += base * base * base;
    }
  }
  paint(canvas, left + reach, top + reach, reach, (dx, dy) => (flux * stamp[(dy + reach) * side + dx + reach]) / total);
}

/** Adds a Gaussian glow. */
export function drawGlow(canvas: Canvas, x: number, y: number, peak: number, sigma: number): void {
  const reach = Math.ceil(4 * sigma);
  const falloff = (centre: number): Float64Array =>
    Float64Array.from({ length: 2 * reach + 1 }, (_, i) =>
      Math.exp(-(((Math.round(centre) + i - reach - centre) / sigma) ** 2) / 2),
    );
  const [alongX, alongY] = [falloff(x), falloff(y)];
  paint(canvas, Math.round(x), Math.round(y), reach, (dx, dy) => peak * alongX[dx + reach] * alongY[dy + reach]);
}

function paint(canvas: Canvas, x: number, y: number, reach: number, value: (dx: number, dy: number) => number): void {
  const { width, height, light } = canvas;
  for (let row = Math.max(0, y - reach); row <= Math.min(height - 1, y + reach); row++) {
    for (let column = Math.max(0, x - reach); column <= Math.min(width - 1, x + reach); column++) {
      light[row * width + column] += value(column - x, row - y);
    }
  }
}

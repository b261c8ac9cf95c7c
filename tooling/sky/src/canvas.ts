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

/** A satellite's trail is thousands of stars, so they share their memory. */
let scratch = new Float64Array();

/** Adds a star of total brightness `flux`. Sharp stars are sampled finely within each pixel, as a sensor would. */
export function drawStar(canvas: Canvas, x: number, y: number, flux: number, profile: Profile): void {
  const { fwhm, trail = 0, defocus = 0 } = profile;
  const reach = Math.ceil(3.5 * fwhm + trail / 2 + defocus);
  const [left, top] = [Math.round(x) - reach, Math.round(y) - reach];
  const side = 2 * reach + 1;
  if (left + side <= 0 || top + side <= 0 || left >= canvas.width || top >= canvas.height) return;
  const parts = Math.ceil(4.5 / fwhm);
  const perCoreSquare = (FWHM_PER_CORE / fwhm) ** 2;
  if (scratch.length < side * side + side * parts) scratch = new Float64Array(side * side + side * parts);
  const [stamp, offsets] = [scratch.subarray(0, side * side).fill(0), scratch.subarray(side * side)];
  for (let column = 0; column < side * parts; column++) offsets[column] = left + (column + 0.5) / parts - 0.5 - x;
  const isRound = trail === 0 && defocus === 0;
  let total = 0;
  for (let row = 0; row < side * parts; row++) {
    const dy = top + (row + 0.5) / parts - 0.5 - y;
    const first = Math.floor(row / parts) * side;
    for (let pixel = first, column = 0; pixel < first + side; pixel++) {
      for (let part = 0; part < parts; part++, column++) {
        const dx = offsets[column];
        const square = isRound ? dx * dx + dy * dy : smearedDistance(dx, dy, trail, defocus) ** 2;
        const base = 1 / (1 + square * perCoreSquare);
        stamp[pixel] += base * base * base;
        total += base * base * base;
      }
    }
  }
  paint(canvas, left + reach, top + reach, reach, (first, last, row, at) => {
    const { light } = canvas;
    const scale = flux / total;
    for (let column = first; column <= last; column++) light[at + column] += scale * stamp[row * side + column];
  });
}

/** From the line or the ring over which a star is spread. */
function smearedDistance(dx: number, dy: number, trail: number, defocus: number): number {
  const along = Math.max(0, Math.abs(dx * TRAIL_X + dy * TRAIL_Y) - trail / 2);
  const across = dy * TRAIL_X - dx * TRAIL_Y;
  return Math.sqrt(along * along + across * across) - defocus;
}

/** Adds a Gaussian glow. */
export function drawGlow(canvas: Canvas, x: number, y: number, peak: number, sigma: number): void {
  const reach = Math.ceil(4 * sigma);
  const falloff = (centre: number): Float64Array =>
    Float64Array.from({ length: 2 * reach + 1 }, (_, i) =>
      Math.exp(-(((Math.round(centre) + i - reach - centre) / sigma) ** 2) / 2),
    );
  const [alongX, alongY] = [falloff(x), falloff(y)];
  paint(canvas, Math.round(x), Math.round(y), reach, (first, last, row, at) => {
    const { light } = canvas;
    for (let column = first; column <= last; column++) light[at + column] += peak * alongX[column] * alongY[row];
  });
}

/** Gets the columns and the row of a square that lie on the canvas, and where on the canvas that row begins. */
type RowPainter = (first: number, last: number, row: number, at: number) => void;

function paint({ width, height }: Canvas, x: number, y: number, reach: number, paintRow: RowPainter): void {
  const [left, top] = [x - reach, y - reach];
  const [first, last] = [Math.max(0, -left), Math.min(2 * reach, width - 1 - left)];
  for (let row = Math.max(0, -top); row <= Math.min(2 * reach, height - 1 - top); row++) {
    paintRow(first, last, row, (top + row) * width + left);
  }
}

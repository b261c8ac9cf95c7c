import type { Patch, View } from '../src/protocol.ts';
import { bytesOf } from './dom.ts';

/** Canvas pixels across a crop: three for each of the image's. */
export const CANVAS_SIDE = 192;

/** The grey of each pixel of a crop, row by row. It is 0 off the patch. A `zoom` above 1 shows only the middle. */
export function renderView(patches: readonly Patch[], view: View | undefined, zoom = 1): Uint8ClampedArray {
  const greys = new Uint8ClampedArray(CANVAS_SIDE * CANVAS_SIDE);
  if (!view) return greys;
  const patch = patches[view.patch];
  const bytes = bytesOf(patch.pixels);
  const { nodes } = view;
  const places = Float64Array.from({ length: CANVAS_SIDE }, (_, pixel) => ((2 * pixel + 1) / CANVAS_SIDE - 1) / zoom);
  for (let row = 0; row < CANVAS_SIDE; row++) {
    const [x0, y0, x1, y1, x2, y2] = [0, 1, 2, 3, 4, 5].map((i) =>
      parabola(nodes[i], nodes[i + 6], nodes[i + 12], places[row]),
    );
    for (let column = 0; column < CANVAS_SIDE; column++) {
      const [x, y] = [parabola(x0, x1, x2, places[column]), parabola(y0, y1, y2, places[column])];
      greys[row * CANVAS_SIDE + column] = sample(bytes, patch, x, y);
    }
  }
  return greys;
}

/** Through values at t = -1, 0 and 1. */
function parabola(first: number, middle: number, last: number, t: number): number {
  return middle + (t * (last - first + t * (last + first - 2 * middle))) / 2;
}

function sample(bytes: Uint8Array, { width, height }: Patch, x: number, y: number): number {
  if (!(x >= -0.5 && y >= -0.5 && x <= width - 0.5 && y <= height - 0.5)) return 0;
  const [left, top] = [Math.floor(x), Math.floor(y)];
  let sum = 0;
  for (let j = top - 1; j <= top + 2; j++) {
    const start = width * Math.min(height - 1, Math.max(0, j));
    let line = 0;
    for (let i = left - 1; i <= left + 2; i++) {
      line += catmullRom(x - i) * bytes[start + Math.min(width - 1, Math.max(0, i))];
    }
    sum += catmullRom(y - j) * line;
  }
  return sum;
}

function catmullRom(offset: number): number {
  const d = Math.abs(offset);
  return d < 1 ? 1 + d * d * (1.5 * d - 2.5) : 2 + d * (d * (2.5 - 0.5 * d) - 4);
}

/** The same grey twice gives a grey picture. Otherwise the first is magenta and the second green, and together white. */
export function paint(canvas: HTMLCanvasElement, magenta: Uint8ClampedArray, green: Uint8ClampedArray): void {
  const picture = new ImageData(CANVAS_SIDE, CANVAS_SIDE);
  const { data } = picture;
  for (let i = 0; i < green.length; i++) {
    data[4 * i] = data[4 * i + 2] = magenta[i];
    data[4 * i + 1] = green[i];
    data[4 * i + 3] = 255;
  }
  canvas.getContext('2d')?.putImageData(picture, 0, 0);
}

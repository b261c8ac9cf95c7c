import type { Size } from '@rbf/core';
import { bakeWarp, type PointMap, resample } from '@rbf/resample';
import type { Camera } from './camera.ts';
import { type Mesh, traceFolds, traceGrid } from './contours.ts';
import type { Pyramid } from './pyramid.ts';

/** While something moves, and once it rests. `cells` is how many times the warp is evaluated, whatever the zoom. */
const MOVING = { pixels: 1.2e6, cells: 1800, interpolation: 'bilinear', antialias: false } as const;
const RESTING = { pixels: 5e6, cells: 12_000, interpolation: 'lanczos3', antialias: true } as const;
/** The least that `bakeWarp` takes. */
const LEAST_SPACING = 4;
/** Along the picture's longer side, as `rbf warp --grid` has it. Zooming in halves them. */
const GRID_CELLS = 20;
const INK = { fold: 'rgb(255 30 30 / 55%)', grid: 'rgb(255 255 255 / 75%)', shadow: 'rgb(0 0 0 / 55%)' };

/** How the camera's picture comes from the pyramid's. */
export interface Bend {
  readonly warp: PointMap;
  /** The pyramid's pixels for each of the camera's, along a line. */
  readonly scale: number;
  readonly mirrored: boolean;
  readonly showsGrid: boolean;
}

/** A canvas that shows the part of a picture that is in view, at the screen's resolution. */
export class Preview {
  readonly #context: CanvasRenderingContext2D;
  readonly #camera: Camera;
  #buffers?: { pixels: ImageData; planes: Uint8Array[] };

  constructor(canvas: HTMLCanvasElement, camera: Camera) {
    this.#context = canvas.getContext('2d')!;
    this.#camera = camera;
  }

  draw(pyramid: Pyramid, isMoving: boolean, bend?: Bend): void {
    const camera = this.#camera;
    const { pixels, cells, ...quality } = isMoving ? MOVING : RESTING;
    const area = visibleArea(camera);
    const density = Math.min(devicePixelRatio, Math.sqrt(pixels / (area.width * area.height)));
    const [width, height] = [area.width, area.height].map((side) => Math.ceil(side * density));
    const { image, step } = pyramid.level((bend?.scale ?? 1) / (camera.zoom * density));

    const map = (points: Float64Array): Float64Array => {
      const places = new Float64Array(points.length);
      for (let i = 0; i < points.length; i += 2) {
        const x = area.x + ((points[i] + 0.5) * area.width) / width;
        const y = area.y + ((points[i + 1] + 0.5) * area.height) / height;
        [places[i], places[i + 1]] = camera.toPicture([x, y]);
      }
      return (bend?.warp.map(places) ?? places).map((value) => (value + 0.5) / step - 0.5);
    };
    const spacing = Math.max(Math.round(Math.sqrt((width * height) / cells)), LEAST_SPACING);
    const baked = bakeWarp({ map }, { width, height, spacing });

    const buffers = this.#buffersFor({ width, height });
    const into = buffers.planes.slice(0, image.channels.length);
    resample(image, baked, { ...quality, into, zeroIsData: true });
    interleave(into, buffers.pixels);
    const { style } = this.#context.canvas;
    [style.left, style.top, style.width, style.height] = [area.x, area.y, area.width, area.height].map((n) => `${n}px`);
    this.#context.putImageData(buffers.pixels, 0, 0);
    if (!bend) return;

    // A B-spline's control points lie close enough to it for lines.
    const points = baked.controls.map((value) => (value + 0.5) * step - 0.5);
    this.#drawLines({ ...baked, points, start: 0.5 - spacing }, pyramid.size, bend);
  }

  #drawLines(mesh: Mesh, picture: Size, { mirrored, showsGrid }: Bend): void {
    const context = this.#context;
    const [grid, folded] = [new Path2D(), new Path2D()];
    traceFolds(mesh, mirrored === this.#camera.isMirrored ? 1 : -1, picture, folded);
    Object.assign(context, { fillStyle: INK.fold }).fill(folded);
    if (!showsGrid) return;
    const halvings = Math.max(Math.floor(Math.log2(this.#camera.magnification)), 0);
    traceGrid(mesh, Math.ceil(Math.max(picture.width, picture.height) / GRID_CELLS) / 2 ** halvings, picture, grid);
    // Lines one pixel wide are drawn much faster than wider ones, so a shadow stands in for a halo.
    context.translate(1, 1);
    Object.assign(context, { strokeStyle: INK.shadow }).stroke(grid);
    context.resetTransform();
    Object.assign(context, { strokeStyle: INK.grid }).stroke(grid);
  }

  #buffersFor({ width, height }: Size): { pixels: ImageData; planes: Uint8Array[] } {
    if (this.#buffers?.pixels.width === width && this.#buffers.pixels.height === height) return this.#buffers;
    Object.assign(this.#context.canvas, { width, height });
    const planes = Array.from({ length: 3 }, () => new Uint8Array(width * height));
    return (this.#buffers = { pixels: new ImageData(width, height), planes });
  }
}

/** In whole screen pixels, and never empty. */
function visibleArea(camera: Camera): DOMRect {
  const { left, top, right, bottom } = camera.outline();
  const [x, y] = [left, top].map((edge) => Math.max(Math.round(edge), 0));
  const side = (end: number, limit: number, start: number): number =>
    Math.max(Math.round(Math.min(end, limit)) - start, 1);
  return new DOMRect(x, y, side(right, camera.viewport.width, x), side(bottom, camera.viewport.height, y));
}

/** Opaque everywhere: where there is no data the preview is black, as the saved picture will be. */
function interleave(planes: Uint8Array[], { data }: ImageData): void {
  const red = planes[0];
  const green = planes[1] ?? red;
  const blue = planes[2] ?? red;
  // Whole pixels at a time, which takes a little-endian machine, as all that run browsers are.
  const words = new Int32Array(data.buffer);
  for (let i = 0; i < words.length; i++) words[i] = red[i] | (green[i] << 8) | (blue[i] << 16) | (0xff << 24);
}

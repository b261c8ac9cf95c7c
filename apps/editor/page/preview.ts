import type { Size } from '@rbf/core';
import { bakeWarp, type PointMap, resample } from '@rbf/resample';
import type { Camera } from './camera.ts';
import type { Mesh } from './contours.ts';
import type { Pyramid } from './pyramid.ts';

/** While something moves, and once it rests. `cells` is how many times the warp is evaluated, whatever the zoom. */
const MOVING = { pixels: 1.2e6, cells: 3000, interpolation: 'bilinear', antialias: false } as const;
const RESTING = { pixels: 5e6, cells: 12_000, interpolation: 'lanczos3', antialias: true } as const;
/** The least that `bakeWarp` takes. */
const LEAST_SPACING = 4;

export interface Scene {
  readonly pyramid: Pyramid;
  /** From the camera's picture into the pyramid's. Default: they are the same. */
  readonly warp?: PointMap;
  /** The pyramid's pixels for each of the camera's, along a line. Default 1. */
  readonly scale?: number;
}

/** A canvas that shows the part of a warped picture that is in view, at the screen's resolution. */
export class Preview {
  readonly #canvas: HTMLCanvasElement;
  readonly #context: CanvasRenderingContext2D;
  #buffers?: { pixels: ImageData; planes: Uint8Array[]; coverage: Uint8Array };

  constructor(canvas: HTMLCanvasElement) {
    this.#canvas = canvas;
    this.#context = canvas.getContext('2d')!;
  }

  /** Returns the warp as it was sampled, for drawing lines over it. */
  draw({ pyramid, warp, scale = 1 }: Scene, camera: Camera, isMoving: boolean): Mesh {
    const { pixels, cells, ...quality } = isMoving ? MOVING : RESTING;
    const area = visibleArea(camera);
    const density = Math.min(devicePixelRatio, Math.sqrt(pixels / (area.width * area.height)));
    const [width, height] = [area.width, area.height].map((side) => Math.ceil(side * density));
    const { image, step } = pyramid.level(scale / (camera.zoom * density));

    const toScreen = (x: number, y: number): [number, number] => [
      area.x + ((x + 0.5) * area.width) / width,
      area.y + ((y + 0.5) * area.height) / height,
    ];
    const map = (points: Float64Array): Float64Array => {
      const places = new Float64Array(points.length);
      for (let i = 0; i < points.length; i += 2) places.set(camera.toPicture(toScreen(points[i], points[i + 1])), i);
      return (warp?.map(places) ?? places).map((value) => (value + 0.5) / step - 0.5);
    };
    const spacing = Math.max(Math.round(Math.sqrt((width * height) / cells)), LEAST_SPACING);
    const baked = bakeWarp({ map }, { width, height, spacing });

    const { pixels: shown, planes, coverage } = this.#buffersFor({ width, height });
    const into = planes.slice(0, image.channels.length);
    resample(image, baked, { ...quality, into, coverage, zeroIsData: true });
    interleave(into, coverage, shown);
    const { style } = this.#canvas;
    [style.left, style.top, style.width, style.height] = [area.x, area.y, area.width, area.height].map((n) => `${n}px`);
    this.#context.putImageData(shown, 0, 0);

    // A B-spline's control points lie close enough to it for lines, and start one cell before the first pixel.
    return {
      columns: baked.columns,
      rows: baked.rows,
      points: baked.controls.map((value) => (value + 0.5) * step - 0.5),
      toScreen: (column, row) => toScreen((column - 1) * spacing, (row - 1) * spacing),
    };
  }

  #buffersFor({ width, height }: Size): { pixels: ImageData; planes: Uint8Array[]; coverage: Uint8Array } {
    if (this.#buffers?.pixels.width === width && this.#buffers.pixels.height === height) return this.#buffers;
    Object.assign(this.#canvas, { width, height });
    const [coverage, ...planes] = Array.from({ length: 4 }, () => new Uint8Array(width * height));
    return (this.#buffers = { pixels: new ImageData(width, height), planes, coverage });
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

/** Pixels with no data are transparent. Every machine that runs a browser is little-endian. */
function interleave([red, green = red, blue = red]: Uint8Array[], coverage: Uint8Array, { data }: ImageData): void {
  const words = new Int32Array(data.buffer);
  for (let i = 0; i < words.length; i++) words[i] = red[i] | (green[i] << 8) | (blue[i] << 16) | (-coverage[i] << 24);
}

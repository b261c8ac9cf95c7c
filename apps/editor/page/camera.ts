import type { Size } from '@rbf/core';
import type { PictureInfo, Point } from '../src/protocol.ts';

/** For each EXIF orientation from 1, where a step along x and a step along y point on the screen. */
const TURNS = [
  [1, 0, 0, 1],
  [-1, 0, 0, 1],
  [-1, 0, 0, -1],
  [1, 0, 0, -1],
  [0, 1, 1, 0],
  [0, 1, -1, 0],
  [0, -1, -1, 0],
  [0, -1, 1, 0],
];
/** In screen pixels, so that landmarks on the picture's edge can be grasped. */
const MARGIN = 12;
/** Screen pixels for each of the picture's. */
const MOST_ZOOM = 64;
/** As a share of the zoom at which the picture fits. */
const LEAST_MAGNIFICATION = 0.25;

/** Which part of a picture a pane shows. Screen coordinates are CSS pixels from the pane's top left corner. */
export class Camera {
  readonly picture: PictureInfo;
  viewport: Size = { width: 0, height: 0 };
  #centre: Point = [0, 0];
  #magnification = 1;
  readonly #turn: readonly number[];

  constructor(picture: PictureInfo) {
    this.picture = picture;
    this.#turn = TURNS[picture.orientation - 1] ?? TURNS[0];
    this.fit();
  }

  /** The picture's point in the middle of the pane. */
  get centre(): Point {
    return this.#centre;
  }

  /** 1 when the picture just fits. */
  get magnification(): number {
    return this.#magnification;
  }

  /** Screen pixels for each of the picture's. */
  get zoom(): number {
    return this.#magnification * this.#fittingZoom();
  }

  get isMirrored(): boolean {
    const [a, b, c, d] = this.#turn;
    return a * d < b * c;
  }

  get isFitted(): boolean {
    const [x, y] = this.#centre;
    return this.#magnification === 1 && 2 * x === this.picture.width - 1 && 2 * y === this.picture.height - 1;
  }

  fit(): void {
    this.lookAt([(this.picture.width - 1) / 2, (this.picture.height - 1) / 2], 1);
  }

  /** The centre stays on the picture, so it cannot be lost from view. */
  lookAt([x, y]: Point, magnification: number): void {
    this.#centre = [clamp(x, 0, this.picture.width - 1), clamp(y, 0, this.picture.height - 1)];
    this.#magnification = clamp(magnification, LEAST_MAGNIFICATION, Math.max(1, MOST_ZOOM / this.#fittingZoom()));
  }

  /** Zooms by `factor`, and brings what was under screen point `from` to `to`. */
  move(from: Point, to: Point, factor: number): void {
    const [heldX, heldY] = this.toPicture(from);
    this.lookAt(this.#centre, this.#magnification * factor);
    const [x, y] = this.toPicture(to);
    this.lookAt([this.#centre[0] + heldX - x, this.#centre[1] + heldY - y], this.#magnification);
  }

  toScreen([x, y]: Point): Point {
    const [a, b, c, d] = this.#turn;
    const [dx, dy] = [(x - this.#centre[0]) * this.zoom, (y - this.#centre[1]) * this.zoom];
    return [this.viewport.width / 2 + a * dx + c * dy, this.viewport.height / 2 + b * dx + d * dy];
  }

  toPicture([x, y]: Point): Point {
    const [dx, dy] = this.direction([x - this.viewport.width / 2, y - this.viewport.height / 2]);
    return [this.#centre[0] + dx / this.zoom, this.#centre[1] + dy / this.zoom];
  }

  /** A direction on the screen, as a direction in the picture. */
  direction([right, down]: Point): Point {
    const [a, b, c, d] = this.#turn;
    return [a * right + b * down, c * right + d * down];
  }

  /** The screen rectangle that the whole picture covers. */
  outline(): DOMRect {
    const [x, y] = this.toScreen([-0.5, -0.5]);
    const [farX, farY] = this.toScreen([this.picture.width - 0.5, this.picture.height - 0.5]);
    return new DOMRect(Math.min(x, farX), Math.min(y, farY), Math.abs(farX - x), Math.abs(farY - y));
  }

  #fittingZoom(): number {
    const { width, height } = this.picture;
    const [across, down] = this.#turn[0] === 0 ? [height, width] : [width, height];
    const room = (side: number): number => Math.max(side - 2 * MARGIN, 1);
    return Math.min(room(this.viewport.width) / across, room(this.viewport.height) / down);
  }
}

export function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}

export interface PointLike {
  readonly x: number;
  readonly y: number;
}

/** Most methods take a point, or its two coordinates. */
export type At = [point: PointLike] | [x: number, y: number];

export function coordinates([first, second]: At): [x: number, y: number] {
  return typeof first === 'object' ? [first.x, first.y] : [first, second ?? first];
}

/** What a point needs of a `Matrix`. */
interface PointTransform {
  apply(point: Point): Point;
}

export class Point {
  x: number;
  y: number;

  constructor(...at: At | []) {
    [this.x, this.y] = at.length === 0 ? [0, 0] : coordinates(at);
  }

  distanceTo(...at: At): number {
    const [x, y] = coordinates(at);
    return Math.hypot(x - this.x, y - this.y);
  }

  moveTo(...at: At): void {
    [this.x, this.y] = coordinates(at);
  }

  moveBy(...by: At): void {
    this.moveTo(this.movedBy(...by));
  }

  movedBy(...by: At): Point {
    const [x, y] = coordinates(by);
    return new Point(this.x + x, this.y + y);
  }

  transform(matrix: PointTransform): void {
    matrix.apply(this);
  }

  transformed(matrix: PointTransform): Point {
    return matrix.apply(new Point(this));
  }

  toArray(): number[] {
    return [this.x, this.y];
  }

  toString(): string {
    return `{${this.x},${this.y}}`;
  }
}

type Corners = [x0: number, y0: number, x1: number, y1: number];

/** The pixels from (x0, y0) up to but not including (x1, y1). */
export class Rect {
  x0: number;
  y0: number;
  x1: number;
  y1: number;

  constructor(...from: Corners | [width: number, height: number] | [side: number] | [rect: Rect] | []) {
    const [first = 0, second] = from;
    if (typeof first === 'object') [this.x0, this.y0, this.x1, this.y1] = first.toArray();
    else [this.x0, this.y0, this.x1, this.y1] = from.length === 4 ? from : [0, 0, first, second ?? first];
  }

  get left(): number {
    return this.x0;
  }
  set left(value: number) {
    this.x0 = value;
  }
  get top(): number {
    return this.y0;
  }
  set top(value: number) {
    this.y0 = value;
  }
  get right(): number {
    return this.x1;
  }
  set right(value: number) {
    this.x1 = value;
  }
  get bottom(): number {
    return this.y1;
  }
  set bottom(value: number) {
    this.y1 = value;
  }
  get width(): number {
    return Math.abs(this.x1 - this.x0);
  }
  get height(): number {
    return Math.abs(this.y1 - this.y0);
  }
  get area(): number {
    return this.width * this.height;
  }
  get center(): Point {
    return new Point((this.x0 + this.x1) / 2, (this.y0 + this.y1) / 2);
  }

  includes(...at: At): boolean {
    const [x, y] = coordinates(at);
    return x >= this.x0 && x < this.x1 && y >= this.y0 && y < this.y1;
  }

  /** Empty if the two do not meet. */
  intersection(other: Rect): Rect {
    const [x0, y0] = [Math.max(this.x0, other.x0), Math.max(this.y0, other.y0)];
    const [x1, y1] = [Math.min(this.x1, other.x1), Math.min(this.y1, other.y1)];
    return x0 < x1 && y0 < y1 ? new Rect(x0, y0, x1, y1) : new Rect();
  }

  moveBy(...by: At): void {
    Object.assign(this, this.movedBy(...by));
  }

  movedBy(...by: At): Rect {
    const [x, y] = coordinates(by);
    return new Rect(this.x0 + x, this.y0 + y, this.x1 + x, this.y1 + y);
  }

  toArray(): Corners {
    return [this.x0, this.y0, this.x1, this.y1];
  }

  toString(): string {
    return `{${this.toArray().join()}}`;
  }
}

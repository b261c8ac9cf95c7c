// Places that are added one by one and sought within a few pixels. For that it is several times faster than a tree.

/** In pixels. Most searches then look into one to four cells, which hold one place or none. */
const CELL: f64 = 32;

let columns: i32 = 0;
let rows: i32 = 0;
/** i32: the last place added to each cell, and for each place the one before it; −1 for none. */
let lasts: usize = 0;
let befores: usize = 0;
/** f64: x0, y0, x1, y1, ... */
let places: usize = 0;
/** i32: the results of the latest `seek`. */
let found: usize = 0;
export let placeCount: i32 = 0;

export function cellsAlong(side: i32): i32 {
  return <i32>(<f64>side / CELL) + 1;
}

/** `links` has room for an i32 for each cell and each place. */
export function startBuckets(width: i32, height: i32, links: usize, points: usize, results: usize): void {
  columns = cellsAlong(width);
  rows = cellsAlong(height);
  lasts = links;
  befores = links + 4 * columns * rows;
  places = points;
  found = results;
  placeCount = 0;
  memory.fill(lasts, 0xff, befores - lasts);
}

/** Places are numbered from 0 as they come, and must lie in the image. */
export function addPlace(x: f64, y: f64): void {
  const last = lasts + 4 * (<i32>(y / CELL) * columns + <i32>(x / CELL));
  v128.store(places + 16 * placeCount, f64x2(x, y));
  store<i32>(befores + 4 * placeCount, load<i32>(last));
  store<i32>(last, placeCount++);
}

/** Lists the places within `radius`, and returns how many there are. */
export function seek(x: f64, y: f64, radius: f64): i32 {
  const lastRow = min(rows - 1, <i32>floor((y + radius) / CELL));
  const lastColumn = min(columns - 1, <i32>floor((x + radius) / CELL));
  let count = 0;
  for (let row = max(0, <i32>floor((y - radius) / CELL)); row <= lastRow; row++) {
    for (let column = max(0, <i32>floor((x - radius) / CELL)); column <= lastColumn; column++) {
      for (let i = load<i32>(lasts + 4 * (row * columns + column)); i >= 0; i = load<i32>(befores + 4 * i)) {
        const dx = load<f64>(places + 16 * i) - x;
        const dy = load<f64>(places + 16 * i, 8) - y;
        if (dx * dx + dy * dy <= radius * radius) store<i32>(found + 4 * count++, i);
      }
    }
  }
  return count;
}

export function foundPlace(i: i32): i32 {
  return load<i32>(found + 4 * i);
}

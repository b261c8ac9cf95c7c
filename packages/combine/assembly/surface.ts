import { NODE_SPACING, ROW_BYTES, TILE_HEIGHT, TILE_WIDTH } from './layout';

const NODE_COLUMNS = TILE_WIDTH / NODE_SPACING + 1;

function nodeAt(nodes: usize, column: i32, y: i32): f32 {
  const at = nodes + 4 * ((y / NODE_SPACING) * NODE_COLUMNS + column);
  const above = load<f32>(at);
  return above + ((load<f32>(at, 4 * NODE_COLUMNS) - above) * <f32>(y % NODE_SPACING)) / <f32>NODE_SPACING;
}

/** plane = scale * plane - surface, where the surface is bilinear between `nodes`. */
export function subtractSurface(plane: usize, scale: f32, nodes: usize): void {
  const scales = f32x4.splat(scale);
  for (let y = 0; y < TILE_HEIGHT; y++) {
    let at = plane + y * ROW_BYTES;
    let left = nodeAt(nodes, 0, y);
    for (let column = 1; column < NODE_COLUMNS; column++) {
      const right = nodeAt(nodes, column, y);
      const slope = f32x4.splat((right - left) / <f32>NODE_SPACING);
      const step = f32x4.mul(slope, f32x4.splat(4));
      let surface = f32x4.add(f32x4.splat(left), f32x4.mul(slope, f32x4(0, 1, 2, 3)));
      for (const end = at + 4 * NODE_SPACING; at < end; at += 32) {
        v128.store(at, f32x4.sub(f32x4.mul(v128.load(at), scales), surface));
        surface = f32x4.add(surface, step);
        v128.store(at, f32x4.sub(f32x4.mul(v128.load(at, 16), scales), surface), 16);
        surface = f32x4.add(surface, step);
      }
      left = right;
    }
  }
}

import { NODE_SPACING, ROW_BYTES, TILE_HEIGHT, TILE_WIDTH } from './layout';

const NODE_COLUMNS = TILE_WIDTH / NODE_SPACING + 1;
/** One row's values at the columns of nodes. */
const ROW = memory.data(4 * (NODE_COLUMNS + 3), 16);

function blendNodes(nodes: usize, y: i32): void {
  const share = f32x4.splat(<f32>(y % NODE_SPACING) / <f32>NODE_SPACING);
  const first = nodes + 4 * (y / NODE_SPACING) * NODE_COLUMNS;
  for (let at = 0; at < 4 * NODE_COLUMNS; at += 16) {
    const above = v128.load(first + at);
    v128.store(ROW + at, f32x4.add(above, f32x4.mul(f32x4.sub(v128.load(first + at, 4 * NODE_COLUMNS), above), share)));
  }
}

/** plane = scale * source - surface, where the surface is bilinear between `nodes`. Source rows are `stride` bytes apart. */
export function subtractSurface(source: usize, stride: usize, plane: usize, scale: f32, nodes: usize): void {
  const scales = f32x4.splat(scale);
  for (let y = 0; y < TILE_HEIGHT; y++, source += stride) {
    blendNodes(nodes, y);
    let from = source;
    let node = ROW;
    do {
      const left = v128.load32_splat(node);
      const step = f32x4.mul(f32x4.sub(v128.load32_splat(node, 4), left), f32x4.splat(4 / <f32>NODE_SPACING));
      let surface = f32x4.add(left, f32x4.mul(step, f32x4(0, 0.25, 0.5, 0.75)));
      const end = plane + 4 * NODE_SPACING;
      do {
        v128.store(plane, f32x4.sub(f32x4.mul(v128.load(from), scales), surface));
        surface = f32x4.add(surface, step);
        v128.store(plane, f32x4.sub(f32x4.mul(v128.load(from, 16), scales), surface), 16);
        surface = f32x4.add(surface, step);
        v128.store(plane, f32x4.sub(f32x4.mul(v128.load(from, 32), scales), surface), 32);
        surface = f32x4.add(surface, step);
        v128.store(plane, f32x4.sub(f32x4.mul(v128.load(from, 48), scales), surface), 48);
        surface = f32x4.add(surface, step);
        from += 64;
        plane += 64;
      } while (plane < end);
      node += 4;
    } while (from < source + ROW_BYTES);
  }
}

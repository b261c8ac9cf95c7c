import { fitWarp } from '@rbf/core';
import { distortionWarp, type Lens } from '@rbf/core/internal';
import { peekLenses } from '@rbf/register/internal';
import { dataBlock } from './document.ts';
import { pack } from './drawings.ts';
import type { LensDrawing } from './protocol.ts';

/** Along the sensor's longer side. */
const ARROWS = 21;
/** A mosaic of cropped pictures has a lens for each, and no one looks at them all. */
const MOST_LENSES = 6;

/** The drawings of the folder's lenses, if it has any. */
export async function lensBlocks(folder: string): Promise<string[]> {
  const drawings = (await peekLenses(folder)).flatMap(({ file, optics: { lenses, frameCount } }) =>
    lenses.slice(0, MOST_LENSES).map((lens) => ({ ...drawLens(lens), file, frameCount })),
  );
  return drawings.length > 0 ? [dataBlock('lenses', drawings)] : [];
}

/** Any homography would serve as the perfect lens, so the one that leaves the least is taken. */
function drawLens({ distortion }: Lens): Omit<LensDrawing, 'file' | 'frameCount'> {
  const { width, height } = distortion;
  const [columns, rows] = [width, height].map((side) =>
    Math.max(3, Math.ceil((ARROWS * side) / Math.max(width, height))),
  );
  const target = new Float64Array(2 * columns * rows).map((_, i) =>
    i & 1 ? ((Math.floor(i / 2 / columns) + 0.5) * height) / rows : ((((i / 2) % columns) + 0.5) * width) / columns,
  );
  const source = distortionWarp(distortion).map(target);
  const perfect = fitWarp({ source, target }, { model: 'homography', keepOutliers: true }).warp.map(source);
  const shifts = target.map((value, i) => value - perfect[i]);
  const largest = shifts.reduce((most, dx, i) => (i & 1 ? most : Math.max(most, Math.hypot(dx, shifts[i + 1]))), 0);
  return { width, height, shifts: { columns, rows, values: pack(shifts) }, largest };
}

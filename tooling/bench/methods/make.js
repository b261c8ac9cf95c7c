// pnpm docs:methods draws the pictures of docs/methods.md, and measures the fold limits in its table.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fitLandmarks, MODEL_NAMES } from '@rbf/core';
import { writeImage } from '@rbf/io';
import { firstFold, movedBy } from './first-fold.js';
import { markLandmarks, testCard, warpCard } from './picture.js';

const DOCS = join(import.meta.dirname, '..', '..', '..', 'docs');
const size = { width: 217, height: 217 };

/** Eight landmarks that stay, around three that move by 15 pixels. */
const PICTURED = {
  size,
  source: [24, 24, 108, 24, 192, 24, 192, 108, 192, 192, 108, 192, 24, 192, 24, 108, 84, 84, 144, 96, 96, 144],
  moves: [...new Array(16).fill(0), 12, 9, 9, -12, -15, 0],
};
const PICTURED_SHIFT = 15;

/** Five by five landmarks, of which the middle one moves one spacing towards its neighbour. */
const SPACING = 48;
const LATTICE = {
  size,
  source: Array.from({ length: 50 }, (_, i) => 12 + SPACING * (i & 1 ? Math.floor(i / 10) : (i >> 1) % 5)),
  moves: new Array(50).fill(0).with(24, SPACING),
};

/** The same lattice at rest, with one more landmark a quarter of a spacing from the middle one, which moves past it. */
const CLOSE_PAIR = {
  size,
  source: [...LATTICE.source, LATTICE.source[24] + SPACING / 4, LATTICE.source[25]],
  moves: new Array(52).fill(0).with(51, SPACING),
};

/** These cannot fold, so the table leaves them out. */
const LINEAR = ['similarity', 'affine', 'homography'];

const card = testCard(size);
const { source, target } = movedBy(PICTURED, 1);
const save = (name, image) => writeImage(join(DOCS, 'methods', `${name}.png`), image);
mkdirSync(join(DOCS, 'methods'), { recursive: true });
await save('source', markLandmarks(card, source, target));

const page = join(DOCS, 'methods.md');
let text = readFileSync(page, 'utf8');
for (const model of MODEL_NAMES) {
  await save(model, markLandmarks(warpCard(card, fitLandmarks({ source, target }, { model })), target));
  if (LINEAR.includes(model)) continue;
  const pictured = firstFold(PICTURED, { model }, 8);
  const spacings = [LATTICE, CLOSE_PAIR].map((layout) => firstFold(layout, { model }, 2)?.toFixed(2) ?? '–');
  const cells = [pictured ? (pictured * PICTURED_SHIFT).toFixed(0) : '–', ...spacings];
  // A model's row is the one of five cells that begins with its name. The advice in the second is kept.
  const row = new RegExp(`^(\\| \`${model}\` +\\|[^|\\n]+\\|)([^|\\n]+\\|){3}$`, 'm');
  if (!row.test(text)) throw new Error(`${page} has no row for ${model}. Add one under "Which to use".`);
  text = text.replace(row, `$1 ${cells.join(' | ')} |`);
}
writeFileSync(page, text);

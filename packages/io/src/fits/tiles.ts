import type { Samples } from '@rbf/core';
import { cardNumber, cardWord } from '../cards.ts';
import { corrupt, FileFault } from '../errors.ts';
import { checkRatio, MAX_DEFLATE_RATIO, MAX_IMAGE_BYTES } from '../limits.ts';
import { readBytes, type Source } from '../source.ts';
import type { Card } from '../types.ts';
import { type Encoding, toPhysical } from './encoding.ts';
import { type Hdu, readBitpix, readCount } from './hdu.ts';
import { tileReader } from './tile-table.ts';

const CODECS = ['RICE_1', 'RICE_ONE', 'GZIP_1', 'GZIP_2', 'NOCOMPRESS'];
const TABLE_KEY =
  /^(TFIELDS|THEAP|(TTYPE|TFORM|TUNIT|ZNAXIS|ZTILE|ZNAME|ZVAL)\d*|Z(IMAGE|CMPTYPE|BITPIX|MASKCMP|QUANTIZ|DITHER0|SIMPLE|TENSION|EXTEND|BLOCKED|PCOUNT|GCOUNT|HECKSUM|DATASUM|BLANK|SCALE|ZERO))$/;

/** The cards that the image had before it was compressed. */
export function untiledCards(cards: readonly Card[]): Card[] {
  const own = cards.filter(
    ({ key, value }) => !TABLE_KEY.test(key) && !(key === 'EXTNAME' && value === 'COMPRESSED_IMAGE'),
  );
  const blank = cardNumber(cards, 'ZBLANK');
  return blank === undefined ? own : [...own, { key: 'BLANK', value: blank }];
}

/** Fills `planes`, of which the first has this index among all the planes of the image. */
export type PlaneReader = (planes: readonly Samples[], firstPlane: number) => Promise<void>;

/** Checks the header of a tile-compressed image, and returns what decodes it. */
export function openTiles(source: Source, hdu: Hdu, axes: readonly number[], encoding: Encoding): PlaneReader {
  const codec = cardWord(hdu.cards, 'ZCMPTYPE');
  if (!CODECS.includes(codec) || axes.slice(3).some((length) => length > 1) || hdu.dataBytes > MAX_IMAGE_BYTES) {
    throw new FileFault('unsupported', `has a ${codec} compression that rbf does not read. Unpack it with funpack.`);
  }
  const [width, height, depth = 1] = axes;
  const [tileWidth, tileHeight, tileDepth] = [width, 1, 1].map((fallback, axis) =>
    readCount(hdu.cards, `ZTILE${axis + 1}`, fallback),
  );
  const [across, down] = [Math.ceil(width / tileWidth), Math.ceil(height / tileHeight)];
  const tileCount = across * down * Math.ceil(depth / tileDepth);
  if (tileCount !== hdu.axes[1] || readBitpix(hdu.cards, 'BITPIX') !== 8)
    throw corrupt('its tiles do not cover its image');
  checkRatio(width * height * depth, hdu.dataBytes, MAX_DEFLATE_RATIO);

  return async (planes, firstPlane) => {
    const readTile = tileReader(hdu, await readBytes(source, hdu.dataStart, hdu.dataBytes), encoding.bitpix);
    for (let tile = 0; tile < tileCount; tile++) {
      const x = (tile % across) * tileWidth;
      const y = (Math.floor(tile / across) % down) * tileHeight;
      const z = Math.floor(tile / (across * down)) * tileDepth;
      const columns = Math.min(tileWidth, width - x);
      const rows = Math.min(tileHeight, height - y);
      const layers = Math.min(tileDepth, depth - z);
      if (z + layers <= firstPlane || z >= firstPlane + planes.length) continue;
      const stored = await readTile(tile, columns * rows * layers);
      for (const [index, plane] of planes.entries()) {
        const layer = firstPlane + index - z;
        for (let row = 0; row < rows && layer >= 0 && layer < layers; row++) {
          const from = (layer * rows + row) * columns;
          const to = (y + row) * width + x;
          toPhysical(stored.subarray(from, from + columns), plane.subarray(to, to + columns), encoding);
        }
      }
    }
  };
}

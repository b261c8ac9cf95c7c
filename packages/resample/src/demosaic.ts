import type { Image } from '@rbf/core';
import { warnOfUnknown } from '@rbf/spline/internal';
import { engineFor } from './engine.ts';
import { tilesOf } from './rectangle.ts';
import { checkImage } from './samples.ts';
import { Source } from './source.ts';
import { OUTPUT_OPTIONS, type OutputOptions, Target } from './target.ts';

export interface DemosaicOptions extends OutputOptions {
  /** Keep bright stars free of dark rings. Default true. */
  readonly clamp?: boolean;
  /** Interpolate each colour from its own pixels alone, for colours that are out of line. Default false. */
  readonly coloursApart?: boolean;
}

/** Turns a mosaic into red, green and blue: Bayer by the method of Malvar, He and Cutler, and X-Trans by splines. */
export function demosaic(image: Image, options: DemosaicOptions = {}): Image {
  warnOfUnknown('demosaic', options, { ...OUTPUT_OPTIONS, clamp: true, coloursApart: true });
  const { zeroIsData = false, clamp = true, coloursApart = false } = options;
  checkImage(image);
  if (!image.bayer)
    throw new RangeError('The image has no Bayer pattern, so it cannot be demosaiced. Set its "bayer".');
  const engine = engineFor(3);
  const source = new Source(engine, image, { zeroIsData, demosaic: { clamp, coloursApart } });
  const target = new Target(engine, image, image, options);
  for (const tile of tilesOf(target.size, target.region, engine.TILE_WIDTH, engine.TILE_HEIGHT)) {
    source.load(tile);
    const { box } = source;
    const part = target.clip(tile);
    for (let channel = 0; channel < 3; channel++) {
      const first = engine.boxOf(channel) / 4 + (part.top - box.top) * box.width + part.left - box.left;
      target.writeLevelled(channel, part, first, box.width, source.levels(channel));
    }
  }
  return target.image;
}

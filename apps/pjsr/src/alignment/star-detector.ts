import { detectStars } from '@rbf/detect';
import { scriptConsole } from '../objects/console.ts';
import { Point, Rect } from '../objects/geometry.ts';
import { Image } from '../objects/image.ts';
import { formatOf, whiteOf } from '../objects/samples.ts';
import { ImageWindow } from '../objects/window.ts';
import { inverted } from '../processes/sources.ts';
import { reviewParameters } from '../processes/process.ts';

export interface Star {
  /** The first pixel's centre is (0.5, 0.5). */
  pos: Point;
  /** Above the sky, with white as 1. */
  flux: number;
  /** The area, in pixels, of a disc whose radius is the star's FWHM. */
  size: number;
  /** The pixels around that disc. */
  rect: Rect;
  /** In pixels. Only rbf gives it. */
  fwhm: number;
}

/** rbf's detector adapts to each image, so most of these settings have nothing to set. */
export class StarDetector {
  structureLayers = 5;
  hotPixelFilterRadius = 1;
  noiseReductionFilterRadius = 0;
  sensitivity = 0.1;
  peakResponse = 0.8;
  maxDistortion = 0.5;
  /** Stars with a brighter centre are left out. */
  upperLimit = 1;
  /** Finds dark stars on a bright sky. */
  invert = false;
  /** No stars are taken where this is black. */
  mask: Image | null = null;

  /** Brightest first. */
  stars(image: Image): Star[] {
    const isUsed = (name: string): boolean => ['upperLimit', 'invert', 'mask'].includes(name);
    reviewParameters('StarDetector', this, { defaults: new StarDetector(), isUsed });
    if (!(image instanceof Image) || image.isEmpty)
      throw new TypeError('StarDetector.stars() needs an Image, such as view.image.');
    const pixels = this.invert ? inverted(image.pixels) : image.pixels;
    const { points, fluxes, fwhms } = detectStars(pixels, { mask: this.mask?.pixels, maxStars: Infinity });
    const white = whiteOf(formatOf(pixels));
    const stars = Array.from(fwhms, (fwhm, i) => {
      const pos = new Point(points[2 * i] + 0.5, points[2 * i + 1] + 0.5);
      const rect = new Rect(
        Math.floor(pos.x - fwhm),
        Math.floor(pos.y - fwhm),
        Math.ceil(pos.x + fwhm),
        Math.ceil(pos.y + fwhm),
      );
      return {
        pos,
        flux: fluxes[i] / white,
        size: Math.ceil(Math.PI * fwhm ** 2),
        rect: rect.intersection(image.bounds),
        fwhm,
      };
    });
    const peakOf = ({ pos }: Star): number =>
      Math.max(...pixels.channels.map((channel) => channel[Math.floor(pos.y) * image.width + Math.floor(pos.x)])) /
      white;
    return this.upperLimit >= 1 ? stars : stars.filter((star) => peakOf(star) <= this.upperLimit);
  }

  /** Prints how many stars there are. With `showStars`, a new window, `stars`, has a black ring for each on white. */
  test(image: Image, showStars = false): void {
    const stars = this.stars(image);
    scriptConsole.writeln(`<end><cbr>* StarDetector: ${stars.length} stars found`);
    if (!showStars) return;
    const window = new ImageWindow(image.width, image.height, 1, 8, false, false, 'stars');
    const map = window.mainView.image;
    map.fill(1);
    for (const { pos, fwhm } of stars) {
      const radius = 2 * fwhm;
      const rect = new Rect(pos.x - radius - 1, pos.y - radius - 1, pos.x + radius + 1, pos.y + radius + 1);
      map.visit(map.region(rect), (x, y) => {
        if (Math.abs(Math.hypot(x + 0.5 - pos.x, y + 0.5 - pos.y) - radius) < 0.5) map.setSample(0, x, y);
      });
    }
    window.show();
  }
}

import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeImage } from '@rbf/io';
import { nightFiles } from '@rbf/sky';
import { frameName, moved } from './programs.js';
import { ordinaryNight } from './scenes.js';

const CALIBRATION_FRAMES = 3;

/** Writes a colour night's darks, flats and biases, and gives a function that writes a range of its lights. */
export async function writeNight(folder) {
  const write = (path, image, cards) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    return writeImage(join(folder, path), image, { metadata: { cards } });
  };
  const lights = [];
  for (const file of nightFiles(ordinaryNight({ bayer: 'RGGB', fwhm: 3.6, hotPixels: 0 }), CALIBRATION_FRAMES)) {
    if (file.path.startsWith('lights')) lights.push(file);
    else await write(file.path, file.image, file.cards);
  }
  return async (from, to) => {
    for (let i = from; i < to; i++) {
      const { image, cards } = lights[i % lights.length];
      const time = new Date(Date.UTC(2025, 0, 15, 20, i)).toISOString().slice(0, 19);
      const timed = cards.map((card) => (card.key === 'DATE-OBS' ? { ...card, value: time } : card));
      await write(join('lights', frameName(i)), moved(image, i), timed);
    }
  };
}

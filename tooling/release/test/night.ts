import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { writeImage } from '@rbf/io';
import { simulateScene } from '@rbf/sky';

const DITHERED = [{}, { pan: [0.05, 0.02], satellites: 1 }, { pan: [-0.04, 0.03], roll: 180 }, { pan: [0.02, -0.05] }];

/** A small night in the subfolders lights, darks and flats. `change` may paint into a light before it is written. */
export async function writeNight(folder, { lights = DITHERED, cards = [], change = undefined } = {}) {
  const kinds = {
    light: { exposure: 60, shots: lights },
    dark: { exposure: 60, shots: Array(3).fill({ transparency: 0, skyLevel: 0 }) },
    flat: { exposure: 2, shots: Array(3).fill({ transparency: 0, skyLevel: 20_000 }) },
  };
  const shots = Object.values(kinds).flatMap((kind) => kind.shots);
  const scene = simulateScene({ stars: 120, faintest: 6000, common: { width: 420, height: 300 }, shots });
  let shot = 0;
  for (const [kind, { exposure, shots }] of Object.entries(kinds)) {
    mkdirSync(join(folder, `${kind}s`), { recursive: true });
    for (const i of shots.keys()) {
      const own = { IMAGETYP: kind, EXPTIME: exposure, 'DATE-OBS': `2025-01-15T22:${10 + 2 * shot}:00` };
      const metadata = { cards: [...Object.entries(own).map(([key, value]) => ({ key, value })), ...cards] };
      const image = scene.expose(shot++);
      if (kind === 'light') change?.(image, i);
      await writeImage(join(folder, `${kind}s`, `${kind}_${i + 1}.fits`), image, { metadata });
    }
  }
}

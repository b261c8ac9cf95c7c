import type { Exposure } from './expose.ts';
import { seededRandom } from './random.ts';
import type { Scene } from './scene.ts';

/** A file of a night, as a capture program would save it. */
export interface NightFile {
  /** Such as `lights/light_01.fits`. */
  readonly path: string;
  readonly image: Exposure;
  readonly cards: { readonly key: string; readonly value: string | number }[];
}

/** Those of `expose`. */
const [BIAS, READ_NOISE] = [300, 4];
const FLAT_LEVEL = 25000;
const FIRST_EXPOSURE = Date.UTC(2025, 0, 15, 22);
const MINUTES_APART = 2;

/**
 * The scene's shots as raw lights, through dark corners and dust, with hot pixels and a glow. Then come `count` each of
 * darks, flats and biases. Give the scene no hot pixels of its own, since the darks would lack them.
 */
export function* nightFiles(scene: Scene, count: number): Generator<NightFile> {
  const { width, height, bayer } = scene.shots[0];
  const random = seededRandom(7);
  const [response, current] = [new Float32Array(width * height), new Float32Array(width * height)];
  const specks = Array.from({ length: 3 }, () => [random.uniform(0.2, 0.8) * width, random.uniform(0.2, 0.8) * height]);
  response.forEach((_, i) => {
    const [x, y] = [i % width, Math.floor(i / width)];
    response[i] = 1 - (1.2 * ((x - width / 2) ** 2 + (y - height / 2) ** 2)) / (width ** 2 + height ** 2);
    for (const [u, v] of specks) if (Math.abs(Math.hypot(x - u, y - v) - width / 50) < width / 150) response[i] *= 0.9;
    current[i] =
      10 +
      200 * Math.exp((-15 * Math.hypot(x - width, y)) / width) +
      (random.uniform() < 3e-4 ? 10 ** random.uniform(2.5, 4.5) : 0);
  });

  let taken = 0;
  const file = (kind: string, number: number, seconds: number, sample: (i: number) => number): NightFile => {
    const time = new Date(FIRST_EXPOSURE + taken++ * MINUTES_APART * 60_000).toISOString().slice(0, 19);
    const samples = new Uint16Array(width * height).map((_, i) => Math.max(0, Math.min(0xffff, Math.round(sample(i)))));
    const header = { IMAGETYP: kind.toUpperCase(), EXPTIME: seconds, 'DATE-OBS': time, FOCALLEN: 400, XPIXSZ: 3.76 };
    return {
      path: `${kind}${kind === 'bias' ? 'es' : 's'}/${kind}_${String(number + 1).padStart(2, '0')}.fits`,
      image: { width, height, channels: [samples], ...(bayer && { bayer }) },
      cards: Object.entries(header).map(([key, value]) => ({ key, value })),
    };
  };
  const noisy = (electrons: number, readNoise = READ_NOISE): number =>
    electrons + Math.sqrt(electrons + readNoise ** 2) * random.normal();
  for (const shot of scene.shots.keys()) {
    const [exposed] = scene.expose(shot).channels;
    const isFull = (i: number): boolean => exposed[i] === 0xffff;
    yield file('light', shot, 60, (i) =>
      isFull(i) ? 0xffff : BIAS + (exposed[i] - BIAS) * response[i] + noisy(current[i], 0),
    );
  }
  for (let number = 0; number < count; number++) {
    yield file('dark', number, 60, (i) => BIAS + noisy(current[i]));
    yield file('flat', number, 1, (i) => BIAS + noisy(FLAT_LEVEL * response[i]));
    yield file('bias', number, 0, () => BIAS + noisy(0));
  }
}

// Seeded pairs of shots in which several things go wrong at once, as no test's author would think to combine them.
import { seededRandom } from '@rbf/sky';

/** The options of `simulateScene` for a reference and one frame. */
export function hardScene(seed) {
  const { uniform } = seededRandom(seed, 77);
  const sometimes = (chance, trouble) => (uniform() < chance ? trouble : {});
  const logUniform = (least, most) => least * (most / least) ** uniform();
  const fieldOfView = logUniform(1, 80);
  const dither = logUniform(0.002, 0.1) * fieldOfView;
  const common = {
    fieldOfView,
    fwhm: uniform(1.8, 5),
    ...sometimes(0.6, { distortion: uniform(-0.02, 0.02), decentre: uniform(0, 0.1) }),
    ...sometimes(0.3, { hotPixels: Math.round(logUniform(200, 3000)), ...sometimes(0.5, { hotPixelBlur: 1.8 }) }),
    ...sometimes(0.2, { cosmicRays: Math.round(logUniform(30, 600)) }),
    ...sometimes(0.2, { nebula: logUniform(500, 6000) }),
    ...sometimes(0.15, { ampGlow: logUniform(1000, 20000) }),
    ...sometimes(0.15, { satellites: 4 }),
    ...sometimes(0.2, { bayer: 'RGGB' }),
    ...sometimes(0.3, { ground: uniform(0.1, 0.33) }),
  };
  const frame = {
    pan: [uniform(-dither, dither), uniform(-dither, dither)],
    roll: uniform(-1, 1),
    ...(common.ground
      ? sometimes(0.6, { groundShift: logUniform(2, 40) })
      : sometimes(0.4, { roll: uniform(0, 360), mirrored: uniform() < 0.3 })),
    ...sometimes(0.3, { transparency: uniform(0.2, 1) }),
    ...sometimes(0.2, { filterScatter: uniform(0.2, 1) }),
    ...sometimes(0.15, { cloud: uniform(0.1, 0.6) }),
    ...sometimes(0.1, { trail: uniform(3, 14) }),
    ...sometimes(0.1, { defocus: uniform(2, 6) }),
  };
  const stars = Math.round(logUniform(30, 3000));
  return { seed, stars, faintest: logUniform(1000, 5000), common, shots: [{}, frame] };
}

// Seeded sessions in which the sensor, the mount, the weather and the observer all go wrong at random.
import { seededRandom } from '@rbf/sky';

const SENSOR = { width: 720, height: 480 };

/** The options of `simulateScene` for 5 to 8 frames, and each frame's mishap, which is undefined for a sound one. */
export function hardSession(seed) {
  const { uniform, normal } = seededRandom(seed, 78);
  const sometimes = (chance, trouble) => (uniform() < chance ? trouble : {});
  const logUniform = (least, most) => least * (most / least) ** uniform();
  const oneOf = (list) => list[Math.floor(uniform(0, list.length))];

  const fwhm = uniform() < 0.1 ? uniform(7, 14) : uniform(1.6, 5);
  const ground = fwhm < 7 && uniform() < 0.25 ? uniform(0.1, 0.33) : 0;
  const common = {
    ...SENSOR,
    fieldOfView: logUniform(1, 60),
    fwhm,
    ground,
    ...sometimes(0.6, { distortion: uniform(-0.02, 0.02), decentre: uniform(0, 0.1) }),
    ...sometimes(0.4, { hotPixels: Math.round(logUniform(100, 1500)), hotPixelBlur: oneOf([0, 1.8, 2.5]) }),
    ...sometimes(0.2, { badColumns: Math.round(uniform(5, 30)) }),
    ...sometimes(0.2, { cosmicRays: Math.round(logUniform(20, 200)) }),
    ...sometimes(0.2, { nebula: logUniform(500, 6000) }),
    ...sometimes(0.15, { ampGlow: logUniform(1000, 20000) }),
    ...sometimes(0.2, { bayer: 'RGGB' }),
  };

  const count = Math.floor(uniform(5, 9));
  const [reach, heading] = [logUniform(4, 40), uniform(0, 2 * Math.PI)];
  const dithers = Array.from({ length: count }, () => [uniform(-reach, reach), uniform(-reach, reach)]);
  /** In pixels. */
  const mounts = {
    dithered: (k) => dithers[k],
    ditheredEveryThird: (k) => dithers[Math.floor(k / 3)],
    drifting: (k) => [Math.cos(heading), Math.sin(heading)].map((share) => (share * k * reach) / 3),
    guided: () => [0, 0],
  };
  const mount = oneOf(Object.keys(mounts));
  // On a fixed tripod the sky drifts and the ground stays. Every other mount tracks, and so moves the ground.
  const groundSpeed = ground && mount !== 'drifting' ? logUniform(2, 15) : 0;
  const flipAt = !ground && uniform() < 0.3 ? Math.floor(uniform(1, count)) : count;

  const mishaps = {
    cloud: () => ({ cloud: uniform(0.2, 0.6) }),
    haze: () => ({ transparency: uniform(0.1, 0.4) }),
    overcast: () => ({ transparency: 0, nebula: 0 }),
    trailed: () => ({ trail: fwhm * uniform(1.5, 4) }),
    defocused: () => ({ defocus: Math.min(20, fwhm * uniform(1, 2.5)) }),
    doubled: () => ({ jolt: [oneOf([-1, 1]) * fwhm * uniform(2, 6), fwhm * uniform(-3, 3), uniform(0.25, 0.5)] }),
    binned: () => ({
      width: SENSOR.width / 2,
      height: SENSOR.height / 2,
      fwhm: Math.max(1.2, fwhm / 2),
      groundShift: 0,
    }),
    otherTarget: () => ({ otherTarget: true }),
  };
  // Most frames are sound, or there would be no telling which target was meant.
  let spoilt = 0;
  const troubles = dithers.map(() =>
    uniform() < 0.3 && ++spoilt < count / 2 ? oneOf(Object.keys(mishaps)) : undefined,
  );
  const shots = troubles.map((trouble, k) => ({
    pan: mounts[mount](k).map((pixels) => ((pixels + 0.2 * normal()) * common.fieldOfView) / SENSOR.width),
    roll: (k >= flipAt ? 180.3 : 0) + 0.01 * normal(),
    groundShift: k * groundSpeed,
    fwhm: fwhm * uniform(0.9, 1.15),
    transparency: uniform(0.8, 1),
    ...sometimes(0.1, { satellites: 2 }),
    ...(trouble && mishaps[trouble]()),
  }));
  const stars = Math.round(fwhm < 7 ? logUniform(25, 1000) : logUniform(15, 60));
  const faintest = logUniform(1500, 5000) * Math.max(1, fwhm / 3) ** 1.5;
  return { scene: { seed, stars, faintest, common, shots }, troubles, mount };
}

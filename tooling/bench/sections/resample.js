// Resampling on one thread, beside OpenCV's remap, and a live preview of a landmark warp.
import { fitLandmarks } from '@rbf/core';
import { bakeWarp, INTERPOLATIONS, resample } from '@rbf/resample';
import { seededRandom } from '@rbf/sky';
import { python, ratio, time } from '../measure.js';

const FRAME = { width: 6000, height: 4000 };
const PREVIEW = { width: 1000, height: 1000 };
/** In degrees: a dither, the worst case for tiles, a turned camera, and a meridian flip. */
const TURNS = [0.5, 45, 90, 180];
/** The share by which the lens moves a point for each square pixel of its distance from the centre: 9 px in a corner. */
const BARREL = 2e-10;
const LANDMARKS = 100;
/** In pixels: about a sixth of the landmarks' spacing, which bends the picture visibly without folding it. */
const LANDMARK_SHIFT = 15;

// OpenCV is given its maps ready, in whichever form it is faster with. Our time includes baking the warp.
const OPENCV_REMAP = `
import cv2, numpy as np
cv2.setNumThreads(1)
width, height = data["width"], data["height"]
image = np.random.default_rng(1).integers(1000, 1064, (height, width), dtype=np.uint16)
output = np.empty_like(image)
x = np.arange(width, dtype=np.float32)[None, :] - (width - 1) / 2
y = np.arange(height, dtype=np.float32)[:, None] - (height - 1) / 2
lens = 1 + data["barrel"] * (x * x + y * y)
result = dict(version=cv2.__version__, times=[])
for angle in np.radians(data["turns"]):
    cos, sin = float(np.cos(angle)), float(np.sin(angle))
    floats = (lens * (cos * x - sin * y) + (width - 1) / 2, lens * (sin * x + cos * y) + (height - 1) / 2)
    forms = (floats, cv2.convertMaps(*floats, cv2.CV_16SC2))
    times = [time(lambda: cv2.remap(image, *maps, cv2.INTER_LANCZOS4, dst=output), 3) for maps in forms]
    result["times"].append(min(times, key=lambda taken: taken["cpu"]))
`;

function turnedLens(degrees) {
  const [cos, sin] = [Math.cos, Math.sin].map((f) => f((degrees * Math.PI) / 180));
  const [centreX, centreY] = [(FRAME.width - 1) / 2, (FRAME.height - 1) / 2];
  const map = (points) =>
    points.map((_, i) => {
      const [x, y] = [points[i & ~1] - centreX, points[i | 1] - centreY];
      const lens = 1 + BARREL * (x * x + y * y);
      return i & 1 ? centreY + lens * (sin * x + cos * y) : centreX + lens * (cos * x - sin * y);
    });
  return { map };
}

function noiseOf(size, Type, channels, level) {
  const random = seededRandom(1);
  const channel = () => new Type(size.width * size.height).map(() => level + random.uniform(0, 64));
  return { ...size, channels: Array.from({ length: channels }, channel) };
}

/** Jobs take turns, so that a change in the machine's load bears on all alike. */
async function cpuTimes(jobs, rounds) {
  const best = jobs.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    for (const [i, job] of jobs.entries()) best[i] = Math.min(best[i], (await time(job, 1)).cpu);
  }
  return best;
}

/** Each frame is fitted, baked and resampled anew, as when a landmark is dragged. */
async function previewRates() {
  const picture = noiseOf(PREVIEW, Uint8Array, 4, 190);
  const into = picture.channels.map((samples) => samples.slice());
  const random = seededRandom(2);
  const side = Math.sqrt(LANDMARKS);
  const cellOf = (i) => (i & 1 ? Math.floor(i / 2 / side) : (i / 2) % side);
  const source = new Float64Array(2 * LANDMARKS).map(
    (_, i) => ((cellOf(i) + random.uniform(0.2, 0.8)) * PREVIEW.width) / side,
  );
  const target = source.map((value) => value + random.uniform(-LANDMARK_SHIFT, LANDMARK_SHIFT));
  const rows = [];
  for (const [name, spacing, options] of [
    ['bilinear, `spacing: 24`, `antialias: false`', 24, { interpolation: 'bilinear', antialias: false }],
    ['Lanczos-3, `spacing: 24`, `antialias: false`', 24, { antialias: false }],
    ['the defaults', undefined, {}],
  ]) {
    const draw = () => {
      const grid = bakeWarp(fitLandmarks({ source, target }, { model: 'thin-plate' }), { ...PREVIEW, spacing });
      resample(picture, grid, { ...options, hasAlpha: true, into });
    };
    const { wall, cpu } = await time(draw, spacing ? 60 : 3);
    rows.push({ Preview: name, 'Frames a second': 1 / wall, 'Frames a CPU second': 1 / cpu });
  }
  return rows;
}

export default async function resampling(report) {
  const mono = noiseOf(FRAME, Uint16Array, 1, 1000);
  const mosaic = { ...mono, bayer: 'RGGB' };
  const outputs = Array.from({ length: 3 }, () => mono.channels[0].slice());
  const drawing = (image, warp, options) => {
    const into = outputs.slice(0, image.bayer ? 3 : image.channels.length);
    return () => resample(image, warp, { into, ...options });
  };

  const opencv = python(['cv2'], OPENCV_REMAP, { ...FRAME, turns: TURNS, barrel: BARREL });
  const turns = [];
  for (const [i, degrees] of TURNS.entries()) {
    const warp = turnedLens(degrees);
    const [ours, bayer] = await cpuTimes([drawing(mono, warp), drawing(mosaic, warp)], 7);
    turns.push({ degrees, ours, bayer, peer: opencv?.times[i].cpu });
  }
  report.note(
    `24 megapixels of 16 bits through a turn and a lens. CPU seconds on one thread, the best of several runs. OpenCV ${opencv?.version ?? 'is missing'}.`,
  );
  report.table(
    turns.map(({ degrees, ours, bayer, peer }) => ({
      Turn: `${degrees}°`,
      'Clamped Lanczos-3': ours,
      "OpenCV's Lanczos-4 remap": peer,
      'Bayer to RGB': bayer,
    })),
  );

  const dither = turnedLens(TURNS[0]);
  const halved = bakeWarp(dither, { width: FRAME.width / 2, height: FRAME.height / 2, scale: 0.5 });
  const variants = [];
  for (const [name, image, warp, options] of [
    ...INTERPOLATIONS.map((interpolation) => [interpolation, mono, dither, { interpolation }]),
    ['lanczos3, no clamp', mono, dither, { clamp: false }],
    ['lanczos3, flux conserved', mono, dither, { conserveFlux: true }],
    ['lanczos3, three channels', { ...mono, channels: Array(3).fill(mono.channels[0]) }, dither],
    ['lanczos3, Bayer, a warp for each colour', mosaic, [dither, dither, dither]],
    ['lanczos3, to half the size', mono, halved, { into: [new Uint16Array(halved.width * halved.height)] }],
  ]) {
    variants.push({ [`At ${TURNS[0]}°`]: name, 'CPU seconds': (await time(drawing(image, warp, options), 3)).cpu });
  }
  report.table(variants);

  const previews = await previewRates();
  report.note(`One megapixel of RGBA through a thin-plate spline of ${LANDMARKS} landmarks, with its fit and baking.`);
  report.table(previews);
  report.targets([
    {
      name: "Clamped Lanczos-3: speed over OpenCV's, at the worst turn",
      value: opencv && Math.min(...turns.map(({ ours, peer }) => ratio(peer, ours))),
      atLeast: 2,
    },
    {
      name: 'Bayer: time over mono, at the worst turn',
      value: Math.max(...turns.map(({ ours, bayer }) => bayer / ours)),
      atMost: 3,
    },
    { name: 'Bilinear preview: frames a CPU second', value: previews[0]['Frames a CPU second'], atLeast: 30 },
  ]);
}

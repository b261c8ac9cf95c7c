import { isInside } from './camera.ts';
import { type Canvas, drawGlow, drawStar } from './canvas.ts';
import type { Random } from './random.ts';
import type { Shot } from './shot.ts';

export interface Exposure {
  readonly width: number;
  readonly height: number;
  readonly channels: readonly [Uint16Array];
  readonly bayer?: Shot['bayer'];
}

/** Sources as one shot sees them: pixel positions (NaN out of view) and a brightness each. */
export interface Sources {
  readonly points: Float64Array;
  readonly fluxes: Float64Array;
}

const BIAS = 300;
const READ_NOISE = 4;
const LAMPS = 150;
const COLOUR_RESPONSE: Record<string, number> = { R: 0.6, G: 1, B: 0.45 };
/** Nebulae are glows of these sizes, in frame widths, down to knots not much larger than stars. */
const NEBULA_SIZES = [0.05, 0.015, 0.015, 0.005, 0.005, 0.005];

/** `sensor` must give the same numbers for every frame, since it places what stays still; `night` must not. */
export function expose(shot: Shot, stars: Sources, nebulae: Sources, sensor: Random, night: Random): Exposure {
  const { width, height, bayer } = shot;
  const canvas = { width, height, light: new Float32Array(width * height) };
  stars.fluxes.forEach((flux, i) => {
    const [x, y] = [stars.points[2 * i], stars.points[2 * i + 1]];
    if (!(flux > 0 && isInside(shot, x, y, -10))) return;
    const [dx, dy, share] = shot.jolt ?? [0, 0, 0];
    drawStar(canvas, x, y, (1 - share) * flux, shot);
    if (share) drawStar(canvas, x + dx, y + dy, share * flux, shot);
  });
  nebulae.fluxes.forEach((share, i) => {
    const [x, y] = [nebulae.points[2 * i], nebulae.points[2 * i + 1]];
    const sigma = width * NEBULA_SIZES[i % NEBULA_SIZES.length];
    if (shot.nebula && isInside(shot, x, y, -3 * sigma)) drawGlow(canvas, x, y, share * shot.nebula, sigma);
  });
  for (let i = 0; i < shot.satellites; i++) drawStreak(canvas, night, 2 * width, 2000, shot.fwhm);
  addSky(canvas, shot);
  if (shot.ground) addGround(canvas, shot, sensor);
  if (bayer) {
    const side = Math.sqrt(bayer.length);
    const responses = Array.from(bayer, (colour) => COLOUR_RESPONSE[colour]);
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) canvas.light[y * width + x] *= responses[side * (y % side) + (x % side)];
    }
  }
  addSensorFaults(canvas, shot, sensor, night);

  const samples = new Uint16Array(width * height);
  for (let i = 0; i < samples.length; i++) {
    const noisy = BIAS + canvas.light[i] + night.normal() * Math.sqrt(canvas.light[i] + READ_NOISE ** 2);
    samples[i] = Math.min(65535, Math.round(noisy));
  }
  return { width, height, channels: [samples], ...(bayer && { bayer }) };
}

/** A sky that brightens to one side, and cloud that hides what lies behind it and glows a little. */
function addSky({ width, height, light }: Canvas, { skyLevel, cloud }: Shot): void {
  for (let y = 0; y < height; y++) {
    const edge = width * (cloud + 0.03 * Math.sin((9 * y) / height));
    for (let x = 0; x < width; x++) {
      const clear = cloud ? 1 / (1 + Math.exp((edge - x) / (0.006 * width))) : 1;
      const glow = 1 + (0.2 * x) / width + (0.1 * y) / height + 0.5 * (1 - clear);
      light[y * width + x] = clear * light[y * width + x] + skyLevel * glow;
    }
  }
}

function addGround(canvas: Canvas, { ground, groundShift, leaves, skyLevel, fwhm }: Shot, sensor: Random): void {
  const { width, height, light } = canvas;
  for (let x = 0, treetop = 0; x < width; x++) {
    treetop = 0.9 * treetop + 5 * sensor.normal();
    for (let y = 0; y < Math.min(height, ground * height + treetop); y++) light[y * width + x] = 0.2 * skyLevel;
  }
  for (let i = 0; i < leaves; i++) {
    const [left, top] = [sensor.uniform(0, width) + groundShift, sensor.uniform(0, ground * height)].map(Math.round);
    const [side, brightness] = [Math.round(sensor.uniform(3, 7)), 20 * skyLevel * sensor.uniform() ** 4];
    const [first, last] = [left, left + side].map((x) => Math.max(0, Math.min(width, x)));
    for (let y = top; y < top + side; y++) light.fill(brightness, y * width + first, y * width + last);
  }
  for (let i = 0; i < LAMPS; i++) {
    const [x, y] = [sensor.uniform(0, width) + groundShift, sensor.uniform(0, 0.9 * ground * height)];
    drawStar(canvas, x, y, sensor.uniform(3e4, 5e5), { fwhm });
  }
}

function addSensorFaults(canvas: Canvas, shot: Shot, sensor: Random, night: Random): void {
  const { width, height, light } = canvas;
  if (shot.ampGlow) drawGlow(canvas, width, 0, shot.ampGlow, width / 12);
  for (let i = 0; i < shot.hotPixels; i++) {
    const [x, y] = [Math.floor(sensor.uniform(0, width)), Math.floor(sensor.uniform(0, height))];
    const excess = 10 ** sensor.uniform(2.5, 4.8);
    if (shot.hotPixelBlur) drawStar(canvas, x, y, 3 * excess, { fwhm: shot.hotPixelBlur });
    else light[y * width + x] += excess;
  }
  for (let i = 0; i < shot.badColumns; i++) drawBadColumn(canvas, sensor);
  for (let i = 0; i < shot.cosmicRays; i++) drawStreak(canvas, night, night.uniform(1, 8), 8000, 0.6);
}

function drawBadColumn({ width, height, light }: Canvas, sensor: Random): void {
  const [left, top, columns] = [sensor.uniform(0, width - 2), sensor.uniform(0, height), sensor.uniform(1, 3)].map(
    Math.floor,
  );
  const brightness = sensor.uniform(100, 2000);
  for (let y = top, blotch = 0; y < height; y++) {
    blotch = 0.6 * blotch + 0.4 * Math.log(1 - sensor.uniform()) ** 2;
    for (let x = left; x < left + columns; x++) light[y * width + x] += brightness * blotch;
  }
}

/** A straight line at a random place and angle, with `brightness` for each pixel of its length. */
function drawStreak(canvas: Canvas, night: Random, length: number, brightness: number, fwhm: number): void {
  const [x, y, angle] = [night.uniform(0, canvas.width), night.uniform(0, canvas.height), night.uniform(0, Math.PI)];
  for (let step = -length / 2; step <= length / 2; step += 0.5) {
    drawStar(canvas, x + step * Math.cos(angle), y + step * Math.sin(angle), brightness / 2, { fwhm });
  }
}

import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { median } from '@rbf/core';
import { detectStars } from '@rbf/detect';
import { writeImage } from '@rbf/io';
import { encodeDng, nightFiles } from '@rbf/sky';
import { describe, expect, test } from 'vitest';
import { dithered, readStack, SIZE, warmStacker, writeNight } from './night.ts';

const stack = warmStacker();
const X_TRANS = 'GGRGGBGGBGGRBRGRBGGGBGGRGGRGGBRBGBRG';
/** The simulator's bias, its sky at the centre, and what its red, green and blue pixels make of white light. */
const [BLACK, SKY, RESPONSE] = [300, 690, [0.6, 1, 0.45]];
const CALIBRATION_FRAMES = 4;

/** One night, as a cooled camera saves it and as a DSLR does: with no word of a frame's kind, and with a JPEG beside it. */
async function twins(bayer: string) {
  const fits = await writeNight(dithered(6), { calibration: CALIBRATION_FRAMES, common: { bayer, fwhm: 4 } });
  const raw = join(fits.root, 'raw');
  for (const [i, { path, image, cards }] of [...nightFiles(fits.scene, CALIBRATION_FRAMES)].entries()) {
    const header = Object.fromEntries(cards.map(({ key, value }) => [key, value]));
    const time = header['DATE-OBS'].replaceAll('-', ':').replace('T', ' ');
    const stem = join(raw, dirname(path), `IMG_${1000 + i}`);
    mkdirSync(dirname(stem), { recursive: true });
    const notes = { seconds: header.EXPTIME || 1 / 4000, iso: 800, time, black: BLACK + (i % 2), border: 6 };
    writeFileSync(`${stem}.DNG`, encodeDng({ ...image, ...notes }));
    if (i < 2) await writeImage(`${stem}.JPG`, { ...SIZE, channels: image.channels });
  }
  return { ...fits, raw, rawReference: join(raw, 'lights', 'IMG_1000.DNG') };
}

describe.each(['GRBG', X_TRANS])('a night of %s raw files', (bayer) => {
  test('gives the stack of its FITS twin, in right colours, and loses its black level once', async () => {
    const { root, night, output, lights, raw, rawReference, scene } = await twins(bayer);
    await stack(night, { output, reference: lights[0] });
    const options = { output: join(root, 'raw-out'), reference: rawReference };
    const { stacks, plan } = await stack(raw, options);
    expect(stacks.map(({ frames }) => frames.length)).toEqual([6]);
    expect(plan.sets, 'a black level that varies by a count does not split the night').toHaveLength(1);
    expect(plan.skipped.map(({ file }) => file.slice(-4))).toEqual(['.JPG', '.JPG']);

    const [ours, theirs] = [await readStack(options.output), await readStack(output)];
    expect(ours.header).toMatchObject({ ISOSPEED: 800, LIVETIME: 360, CALSTAT: 'BDF' });
    expect([ours.header.CBLACK, ours.header.BAYERPAT]).toEqual([undefined, undefined]);
    expect(ours.channels).toHaveLength(3);
    ours.channels.forEach((channel, colour) => {
      expect(channel.every((value, i) => Math.abs(value - theirs.channels[colour][i]) * 65535 < 0.01)).toBe(true);
    });

    const truth = scene.stars(0);
    const skies = ours.channels.map((channel) => 65535 * median(channel));
    // Within 8 pixels of the stars that are bright but not burnt out.
    const apertures = [...ours.channels[0].keys()].filter((at) =>
      truth.fluxes.some((flux, j) => {
        const [dx, dy] = [
          (at % SIZE.width) - truth.points[2 * j],
          Math.floor(at / SIZE.width) - truth.points[2 * j + 1],
        ];
        return flux > 5e4 && flux < 5e5 && dx * dx + dy * dy < 64;
      }),
    );
    const lightOf = (colour: number) =>
      apertures.reduce((sum, at) => sum + 65535 * ours.channels[colour][at] - skies[colour], 0);
    RESPONSE.forEach((response, colour) => {
      expect(skies[colour] / skies[1] / response).toBeCloseTo(1, 1.4);
      expect(lightOf(colour) / lightOf(1) / response).toBeCloseTo(1, 1);
    });
    const { points } = detectStars(ours);
    const missOf = (i: number) =>
      Math.min(
        ...truth.fluxes.map(
          (_, j) => Math.hypot(truth.points[2 * j] - points[2 * i], truth.points[2 * j + 1] - points[2 * i + 1]) || 99,
        ),
      );
    expect(median(Array.from({ length: 30 }, (_, i) => missOf(i)))).toBeLessThan(0.05);

    // With flats alone, the black level stands in for the bias of both. The dark current of 10 or so stays.
    for (const kind of ['darks', 'biases']) rmSync(join(raw, kind), { recursive: true });
    await stack(raw, options);
    const green = 65535 * median((await readStack(options.output)).channels[1]);
    expect(Math.abs(skies[1] / SKY - 1)).toBeLessThan(0.05);
    expect(green - skies[1]).toBeGreaterThan(5);
    expect(green - skies[1]).toBeLessThan(20);
  });
});

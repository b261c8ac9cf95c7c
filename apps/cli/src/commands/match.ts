import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { FileError, formatCsv, readStars, type StarTable } from '@rbf/io';
import { atPixelScale, checkTarget } from '@rbf/io/internal';
import {
  findRegistration,
  type FitOptions,
  readModel,
  Refusal,
  Registrar,
  type Registration,
  type StarOptions,
  writeModel,
} from '@rbf/register';
import { describeRegistration, sizeOf, STARS } from '@rbf/register/internal';
import type { Command } from 'commander';
import { addFitFlags, addStarFlags, forceFlag } from '../flags.ts';
import { measureColumn, pointColumns } from '../table.ts';
import { counted, pixels, say } from '../terminal.ts';

interface Flags extends FitOptions, StarOptions {
  readonly output?: string;
  readonly force?: boolean;
}

const EXAMPLES = `
Examples:
  rbf match light_0001.fits light_0002.fits > pairs.csv
  rbf match first.cat second.csv -o second.rbf.json > pairs.csv`;

export function define(command: Command): void {
  command
    .description('Pairs the stars of two images or tables. Prints x,y in the reference and to_x,to_y in the frame.')
    .argument('<reference>', 'an image, or a CSV, SExtractor or FITS table')
    .argument('<frame>', 'the same')
    .option('-o, --output <file>', 'where to save the model, a .rbf.json')
    .addOption(forceFlag())
    .addHelpText('after', EXAMPLES)
    .action(run);
  addStarFlags(command);
  addFitFlags(command);
}

async function run(referencePath: string, framePath: string, flags: Flags): Promise<void> {
  const { output, force, model, width, smoothing } = flags;
  const registrar = new Registrar();
  const loading = [referencePath, framePath].map((path) => starsOf(registrar, path, flags));
  const lists = (await Promise.all(loading).finally(() => registrar.close())).map(atPixelScale);
  const [[reference, frame], scales] = [lists.map(({ stars }) => stars), lists.map(({ scale }) => scale)];
  [referencePath, framePath].forEach((path, side) => {
    if (scales[side] === 1 && !lists[side].stars.unit) return;
    const unit = lists[side].stars.unit
      ? `is in ${lists[side].stars.unit}`
      : 'is not in pixels, judging by the range of its numbers';
    if (output !== undefined)
      throw new Error(`${path} ${unit}, and a model needs pixels. Convert it, or leave out -o.`);
    say(`${path} ${unit}. Its units are kept in the pairs, and one counts as ${pixels(scales[side])} in messages.`);
  });
  if (output !== undefined) {
    const inputs = new Set([referencePath, framePath].map((path) => realpathSync.native(path)));
    await checkTarget(output, { inputs, force, isOurs: (path) => readModel(path).then(Boolean, () => false) });
  }

  let registration: Registration;
  try {
    const kernelWidth = typeof width === 'number' ? width * scales[0] : width;
    registration = findRegistration(frame, reference, { model, width: kernelWidth, smoothing });
  } catch (error) {
    throw error instanceof Refusal ? new Refusal(error.code, `${framePath}: refused. ${error.message}`) : error;
  }
  if (output !== undefined) {
    const [from, to] = [sizeOf(reference), sizeOf(frame)];
    const files = { file: resolve(framePath), ...to, reference: { file: resolve(referencePath), ...from } };
    await writeModel(output, {
      version: 1,
      ...files,
      ...(!frame.width && { approximateSize: true }),
      ...describeRegistration(registration, from, to),
    });
  }
  process.stdout.write(formatPairs(registration, scales));
  const { pairs, quality, warnings } = registration;
  say(`${counted(pairs, 'pair')}, ${registration.model}, error ${pixels(quality.expectedError)}`);
  for (const warning of warnings) say(`Warning. ${warning}`);
}

async function starsOf(registrar: Registrar, path: string, flags: Flags): Promise<StarTable> {
  try {
    return (await registrar.measure(path, { ...flags, maxStars: STARS.most })).stars;
  } catch (error) {
    if (!(error instanceof FileError) || error.code !== 'not-an-image' || error.path !== resolve(path)) throw error;
    const table = await readStars(path);
    for (const warning of table.warnings ?? []) say(`Warning. ${path}: ${warning}`);
    const centre = table.skyCentre?.map((degrees) => degrees.toFixed(6)).join(', ');
    if (centre) say(`${path} has sky positions, so its x,y are arcseconds east and north of RA, Dec ${centre}.`);
    return table;
  }
}

function formatPairs({ match, inliers, heldOut }: Registration, [from, to]: readonly number[]): string {
  const used = (points: Float64Array): Float64Array => points.filter((_, i) => inliers[i >> 1]);
  const offsets = used(heldOut);
  const residuals = Array.from(
    { length: offsets.length / 2 },
    (_, i) => Math.hypot(offsets[2 * i], offsets[2 * i + 1]) / to,
  );
  const places = [...pointColumns(used(match.source), '', from), ...pointColumns(used(match.target), 'to_', to)];
  return formatCsv([...places, measureColumn('residual', residuals)]);
}

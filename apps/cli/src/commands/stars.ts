import { formatCsv } from '@rbf/io';
import { Registrar, type StarOptions } from '@rbf/register';
import { STARS } from '@rbf/register/internal';
import type { Command } from 'commander';
import { addStarFlags } from '../flags.ts';
import { measureColumn, pointColumns } from '../table.ts';
import { counted, say } from '../terminal.ts';

const EXAMPLES = `
Example:
  rbf stars light_0001.fits > stars.csv

Flags add up: 1 saturated, 2 blended, 4 too sharp for a star, 8 extended.`;

export function define(command: Command): void {
  command
    .description('Prints the stars of an image as CSV, brightest first. Pixels are counted from 0.')
    .argument('<image>')
    .addHelpText('after', EXAMPLES)
    .action(run);
  addStarFlags(command);
}

async function run(path: string, flags: StarOptions): Promise<void> {
  const registrar = new Registrar();
  const { stars } = await registrar.measure(path, { ...flags, maxStars: STARS.most }).finally(() => registrar.close());
  const { points, fluxes, variances, fwhms, roundnesses, count } = stars;
  const measures = { flux: fluxes, variance: variances, fwhm: fwhms, roundness: roundnesses, flags: stars.flags };
  const columns = Object.entries(measures).map(([name, values]) => measureColumn(name, values));
  process.stdout.write(formatCsv([...pointColumns(points), ...columns]));
  const cut = count > fluxes.length ? `; the ${fluxes.length} clearest are listed, spread over the frame` : '';
  say(`Found ${counted(count, 'star')}${cut}.`);
}

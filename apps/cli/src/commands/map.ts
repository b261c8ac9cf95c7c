import { buffer } from 'node:stream/consumers';
import { formatCsv, readPoints, type ReadPointsOptions } from '@rbf/io';
import { readModel } from '@rbf/register';
import type { Command } from 'commander';
import { choice } from '../flags.ts';
import { pointColumns } from '../table.ts';
import { counted, say } from '../terminal.ts';

interface Flags extends ReadPointsOptions {
  readonly to: 'reference' | 'frame';
}

const EXAMPLES = `
Examples:
  rbf map registered/light_0002.rbf.json comet.csv
  rbf map registered/light_0002.rbf.json targets.csv --to frame > in-frame.csv`;

export function define(command: Command): void {
  command
    .description('Maps the x,y of a table, counted from 0, and prints it as CSV. Other columns are kept.')
    .argument('<model>', 'a .rbf.json file')
    .argument('<points>', 'a CSV, SExtractor or FITS table, or - for stdin')
    .addOption(choice('--to <image>', 'where the points are to go', ['reference', 'frame']).default('reference'))
    .option('--encoding <name>', 'of a table that is not Unicode, such as windows-1251 or shift_jis')
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(modelPath: string, tablePath: string, { to, encoding }: Flags): Promise<void> {
  const { warp } = await readModel(modelPath);
  const table = tablePath === '-' ? await buffer(process.stdin) : tablePath;
  const { points, others, guessedEncoding, warnings = [] } = await readPoints(table, { encoding });
  const mapped = to === 'frame' ? warp.map(points) : warp.inverse(points);
  process.stdout.write(formatCsv([...pointColumns(mapped), ...others]));
  const name = tablePath === '-' ? 'The table' : tablePath;
  for (const warning of warnings) say(`Warning. ${name}: ${warning}`);
  if (guessedEncoding) {
    const wayOut = 'If it is garbled, give --encoding, such as windows-1251 or shift_jis, or save it as UTF-8.';
    say(`Warning. ${name} is not UTF-8, so its text was read as ${guessedEncoding}. ${wayOut}`);
  }
  const lost = mapped.filter((value, i) => i % 2 === 0 && Number.isNaN(value)).length;
  if (lost > 0) say(`NaN stands for ${counted(lost, 'point')} with no place in the ${to}.`);
}

import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { joinResults } from '@rbf/register';
import { startReport } from '@rbf/report';
import type { Command } from 'commander';
import { forceFlag } from '../flags.ts';
import { leftOverLine } from '../left-overs.ts';
import { mixtureWarning } from '../mixture.ts';
import { accuracyLine } from '../narrate.ts';
import { counted, EXIT, say, shortPath } from '../terminal.ts';

const EXAMPLES = `
Examples:
  rbf report registered

Exit code: 1 if a shard has left frames undone.`;

export function define(command: Command): void {
  command
    .description(
      'Writes report.json and report.html for all the results in a folder, whichever runs or shards left them.',
    )
    .argument('<folder>', 'the output folder of rbf stack or rbf register')
    .addOption(forceFlag())
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(folder: string, flags: { force?: boolean }): Promise<void> {
  const report = await startReport(folder, flags);
  const { records, missing } = await joinResults(folder, flags);
  const { path, warnings } = await report.write(records);
  const gone = records.filter(({ file }) => !existsSync(file) && existsSync(dirname(file)));
  const refused = records.filter(({ status }) => status === 'refused').length;
  say(`${counted(records.length, 'frame')}: ${records.length - refused} registered, ${refused} refused.`);
  for (const line of [accuracyLine(records), mixtureWarning(records), leftOverLine(gone), ...warnings])
    if (line) say(line);
  say(`The report is ${shortPath(path)}`);
  if (missing.length === 0) return;
  say(
    `No result yet for ${counted(missing.length, 'frame')}, such as ${missing[0]}. Let every shard end, or run it again.`,
  );
  process.exitCode = EXIT.refused;
}

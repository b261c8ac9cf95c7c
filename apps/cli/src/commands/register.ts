import { dirname } from 'node:path';
import type { SequenceResult } from '@rbf/bridge';
import { registerSession, Registrar, type SessionOptions, type SessionResult } from '@rbf/register';
import { FRAMINGS } from '@rbf/resample';
import type { Command } from 'commander';
import { cometFlag, narrateComet } from '../comet.ts';
import {
  addFitFlags,
  addPixelFlags,
  addStarFlags,
  alignChannelsFlag,
  choice,
  forceFlag,
  lensFlag,
  type PixelFlags,
  positiveNumber,
  shardFlag,
  threadsFlag,
  withPixelOptions,
} from '../flags.ts';
import { leftOverLine, pruneFlag } from '../left-overs.ts';
import { mixtureWarning } from '../mixture.ts';
import { accuracyLine, narrate } from '../narrate.ts';
import { Progress } from '../progress.ts';
import { counted, duration, EXIT, interruption, say, shortPath } from '../terminal.ts';
import { fixHeapSize, tuneCompiler } from '../tune.ts';

type Flags = SessionOptions & PixelFlags;

const EXAMPLES = `
Examples:
  rbf register lights -o registered
  rbf register night1 night2 --reference night1/light_0040.fits -o both
  rbf register "lights/*.xisf" --align-channels --framing intersection -o cropped
  rbf register light_.seq

Exit code: 0 if every frame was registered, 1 if some were refused, 2 if the run failed.
A run that was stopped is finished by the same command.`;

export function define(command: Command): void {
  command
    .description('Lines up every frame with a reference. Writes r_<name>, <stem>.rbf.json and a report.')
    .argument('<input...>', 'images, SER videos, folders or wildcards; or one Siril sequence')
    .option('-o, --output <folder>', 'where the results go; required, except for a Siril sequence')
    .option('-r, --reference <file>', 'the frame to line up with (default: a sharp one near the middle)')
    .option('--no-images', 'write only the models and the report')
    .addOption(pruneFlag())
    .addOption(forceFlag())
    .addOption(threadsFlag())
    .option('--memory <gigabytes>', 'the most for the frames in progress (default: 2)', positiveNumber)
    .addOption(shardFlag())
    .addHelpText('after', EXAMPLES)
    .action(run);
  addStarFlags(command);
  addFitFlags(command);
  command.addOption(lensFlag());
  addPixelFlags(command);
  command
    .addOption(alignChannelsFlag())
    .addOption(cometFlag())
    .addOption(choice('--framing <name>', 'the field of the output; by default the reference', FRAMINGS))
    .option('--scale <factor>', 'output pixels for each reference pixel', positiveNumber)
    .option('--coverage', 'also write coverage_<name>, white where a frame has data')
    .option('--drizzle', "drizzle each frame, with its weights in drizztmp, for Siril 1.4's stack")
    .option('--drop <size>', 'the drop size (pixfrac); by default 1', positiveNumber)
    .option('--xdrz', "also write r_<stem>.xdrz, for PixInsight's DrizzleIntegration");
}

async function run(inputs: string[], given: Partial<Flags>): Promise<void> {
  const sequence = inputs.find((input) => /\.seq$/i.test(input));
  if (sequence && inputs.length > 1) throw new Error(`${sequence}: a sequence must be the only input. Name it alone.`);
  const output = given.output ?? (sequence && dirname(sequence));
  if (output === undefined) throw new Error("required option '-o, --output <folder>' not specified");
  const flags = { ...given, output };
  tuneCompiler();
  fixHeapSize();
  // Made here, so that its threads load while the folder is read, and end while the report is drawn.
  const registrar = new Registrar({ threads: flags.threads, memory: flags.memory });
  const report = flags.shard ? undefined : await (await import('@rbf/report')).startReport(flags.output, flags);
  const progress = new Progress();
  const tell = narrate(progress, (flags.framing ?? 'reference') !== 'reference' || flags.comet !== undefined);
  const onEvent: typeof tell = (event) => {
    fixHeapSize();
    tell(event);
  };
  const options = {
    ...withPixelOptions(flags),
    registrar,
    signal: interruption(),
    onEvent,
    onWait: say,
    onComet: narrateComet(progress),
    onFitted: report?.onFrame,
  };
  const session: Promise<SequenceResult> = sequence
    ? (await import('@rbf/bridge')).registerSequence(sequence, options)
    : registerSession(inputs, options);
  const result = await session.finally(() => {
    progress.end();
    void registrar.close();
  });
  const page = await report?.write(result.records);
  for (const warning of [...(result.sequenceWarnings ?? []), ...(page?.warnings ?? [])]) say(warning);
  summarise(result, flags);
  if (page) say(`The report is ${shortPath(page.path)}`);
  // Siril's script reads this as the last line.
  if (result.sequence) say(`The sequence is ${shortPath(result.sequence)}`);
  if (result.records.some(({ status }) => status === 'refused')) process.exitCode = EXIT.refused;
}

function summarise({ records, untouched, pruned, notes = [] }: SessionResult, { output, shard }: Flags): void {
  const refused = records.filter(({ status }) => status === 'refused').length;
  const tally = `Registered ${records.length - refused} of ${counted(records.length, 'frame')}`;
  say(`${tally} in ${duration(process.uptime())}${refused > 0 ? `; ${refused} refused` : ''}.`);
  const accuracy = accuracyLine(records);
  const leftOver = leftOverLine(pruned ?? untouched, pruned !== undefined);
  for (const line of [accuracy, ...notes, leftOver, mixtureWarning([...untouched, ...records])]) if (line) say(line);
  const folder = shortPath(output);
  say(shard ? `When every shard has ended, join them with: rbf report ${folder}` : `The results are in ${folder}`);
}

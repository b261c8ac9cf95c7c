import { join } from 'node:path';
import { WEIGHTINGS } from '@rbf/combine';
import { startReport } from '@rbf/report';
import { FRAMINGS, INTERPOLATIONS } from '@rbf/resample';
import { formatPlan, planNight, stackNight, type StackOptions, type StackResult } from '@rbf/stack';
import { stackRegistrar } from '@rbf/stack/internal';
import type { Command } from 'commander';
import { cometFlag, narrateComet } from '../comet.ts';
import {
  addCalibrationFlags,
  addFitFlags,
  addStarFlags,
  alignChannelsFlag,
  choice,
  forceFlag,
  lensFlag,
  positiveNumber,
  shardFlag,
  threadsFlag,
} from '../flags.ts';
import { leftOverLine, pruneFlag } from '../left-overs.ts';
import { narrateStack, sayLines, stackLines } from '../narrate-stack.ts';
import { addOverruleFlags, type OverruleFlags, overruleOf } from '../overrule.ts';
import { Progress } from '../progress.ts';
import { duration, EXIT, interruption, say, shortPath } from '../terminal.ts';
import { fixHeapSize, tuneCompiler } from '../tune.ts';

const EXAMPLES = `
Examples:
  rbf stack my-night -o result
  rbf stack my-night --dry-run
  rbf stack night1 night2 --darks library/darks -o both
  rbf stack panels --framing union -o mosaic

Exit code: 0 if every light was stacked, 1 if some were left out, 2 if the run failed.
A run that was stopped is finished by the same command.`;

export function define(command: Command): void {
  command
    .description('Sorts, calibrates, lines up and combines a night. Writes stack.fits, stack.jpg and a report.')
    .argument('<input...>', 'folders, with their subfolders; or images, SER videos or wildcards')
    .option('-o, --output <folder>', 'where the results go; required, except with --dry-run')
    .option('-r, --reference <file>', 'the frame to line up with (default: a sharp one near the middle)')
    .option('--dry-run', 'print which files would be used for what, and stop')
    .addOption(pruneFlag())
    .addOption(forceFlag())
    .addOption(threadsFlag())
    .option(
      '--memory <gigabytes>',
      'roughly how much memory to use (default: 2, and more above 24 megapixels)',
      positiveNumber,
    )
    .addOption(shardFlag());
  addCalibrationFlags(command);
  addOverruleFlags(command);
  command
    .optionsGroup('Combining:')
    .addOption(choice('--weight <name>', 'how frames are weighted; by default by signal to noise', WEIGHTINGS))
    .option('--no-reject', 'keep satellites and cosmic rays')
    .option('--keep-all', 'also stack clouded and smeared frames')
    .addOption(cometFlag())
    .optionsGroup('Picture:')
    .addOption(
      choice(
        '--framing <name>',
        'the field of the picture; by default the reference, and union for a mosaic',
        FRAMINGS,
      ),
    )
    .option('--scale <factor>', 'output pixels for each reference pixel', positiveNumber)
    .option('--drizzle', 'drizzle instead of interpolating: finer detail from undersampled, dithered frames')
    .option(
      '--drop <share>',
      'the drop size (pixfrac), from 0.05 to 1 (default: the smallest that the frames allow)',
      positiveNumber,
    )
    .addOption(alignChannelsFlag())
    .addOption(choice('--interpolation <name>', 'how pixels are resampled; by default lanczos3', INTERPOLATIONS))
    .option('--no-clamp', 'allow dark rings around bright stars, so that resampling is linear')
    .addOption(choice('--format <name>', 'by default fits', ['fits', 'xisf', 'tiff']))
    .option('--maps', 'also write how many frames each pixel has, and how many were rejected')
    .option('--registered', 'also write each light, calibrated and lined up, as r_<name>')
    .addHelpText('after', EXAMPLES)
    .action(run);
  addStarFlags(command);
  addFitFlags(command);
  command.addOption(lensFlag());
}

async function run(
  inputs: string[],
  { dryRun, kind, exclude, ...given }: Partial<StackOptions> & OverruleFlags & { dryRun?: boolean },
): Promise<void> {
  const flags = { ...given, overrule: await overruleOf({ kind, exclude }) };
  if (dryRun) {
    const plan = await planNight(inputs, flags);
    process.stdout.write(`${formatPlan(plan)}\n`);
    return sayLines(plan.warnings.map((warning) => `Warning: ${warning}`));
  }
  const { output } = flags;
  if (output === undefined) throw new Error("required option '-o, --output <folder>' not specified");
  const report = flags.shard ? undefined : await startReport(output, flags);
  tuneCompiler({ hasPixelLoops: true });
  fixHeapSize();
  // Made here, so that its threads load while the folder is read, and end while the report is drawn.
  const registrar = stackRegistrar(flags);
  const progress = new Progress();
  const tell = narrateStack(progress);
  const onEvent: typeof tell = (event) => {
    fixHeapSize();
    tell(event);
  };
  const forReport = report && { previews: true, onFrame: report.onFrame };
  const options = {
    ...flags,
    ...forReport,
    output,
    registrar,
    signal: interruption(),
    onEvent,
    onComet: narrateComet(progress),
  };
  const result = await stackNight(inputs, options).finally(() => {
    progress.end();
    void registrar.close();
  });
  const page = await report?.write(result.records, result.stacks);
  sayLines(page?.warnings ?? []);
  const leftOver = leftOverLine(result.leftOver ?? [], flags.prune);
  if (leftOver) say(leftOver);
  summarise(result, options);
  if (page) say(`The report is ${shortPath(page.path)}`);
}

function summarise({ plan, records, stacks, warnings, shard }: StackResult, { output, comet }: StackOptions): void {
  const isLost =
    records.some(({ status }) => status === 'refused') ||
    plan.skipped.some(({ kind }) => kind === 'unreadable') ||
    stacks.some(({ leftOut }) => leftOut.length > 0) ||
    (!shard && stacks.length < plan.groups.length);
  if (isLost) process.exitCode = EXIT.refused;
  if (shard) {
    const again = shard === 'fitted' && !comet ? 'run the shards again to share out the combining, or ' : '';
    return say(
      `This shard has ${shard} its frames. When all have ended, ${again}run the same command without --shard.`,
    );
  }
  sayLines([...warnings.slice(plan.warnings.length), ...stacks.flatMap(stackLines)]);
  const files = stacks.flatMap((stack) => [stack, ...Object.values(stack.cometFiles ?? {})]);
  const pictures = files.map(({ file }) => shortPath(join(output, file))).join(', ');
  say(`Done in ${duration(process.uptime())}. The ${files.length > 1 ? 'pictures are' : 'picture is'} ${pictures}`);
}

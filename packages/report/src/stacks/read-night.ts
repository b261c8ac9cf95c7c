import { join } from 'node:path';
import { peekJson } from '@rbf/io/internal';
import type { ReportEntry } from '@rbf/register';
import type { PlanRow, SkippedFile, StackEntry } from '@rbf/stack';
import { skippedLines } from '@rbf/stack/internal';
import { labeller } from '../rows.ts';
import type { LightView, NightView, StackView } from './protocol.ts';

/** The `report.json` of a stacked night. */
interface Stored {
  readonly version: number;
  readonly stacks?: readonly StackEntry[];
  readonly plan: readonly PlanRow[];
  readonly skipped: readonly SkippedFile[];
  readonly warnings: readonly string[];
  readonly frames: readonly ReportEntry[];
}

/** What an output folder's `report.json` says of its stacks. Undefined if it lists none, or is damaged or of another version. */
export async function readNight(folder: string): Promise<NightView | undefined> {
  const stored = (await peekJson(join(folder, 'report.json'))) as Stored | undefined;
  if (stored?.version !== 1 || !stored.stacks?.length) return undefined;
  try {
    const stacks = stored.stacks.flatMap((stack) => withVariants(describeStack(stack, stored.frames), stack));
    return { stacks, plan: [...stored.plan], skipped: skippedLines(stored.skipped), warnings: [...stored.warnings] };
  } catch (error) {
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}

function withVariants(stack: StackView, { cometFiles }: StackEntry): StackView[] {
  if (!cometFiles) return [stack];
  return [
    { ...stack, variant: 'comet' },
    { ...stack, ...cometFiles.stars, variant: 'stars' },
    { ...stack, ...cometFiles.both, variant: 'comet and stars' },
  ];
}

function describeStack(stack: StackEntry, frames: readonly ReportEntry[]): StackView {
  const { file, preview, target, filter, exposure, fwhm, warnings, advice, grid } = stack;
  const best = stack.lights.reduce((most, { weight }) => Math.max(most, weight), 0);
  const outcomes = new Map<string, Partial<LightView>>([
    ...stack.lights.map(({ name, weight, rejected }) => [name, { weight: weight / best, rejected }] as const),
    ...stack.leftOut.map(({ name, reason }) => [name, { reason }] as const),
  ]);
  const label = labeller(frames);
  const lights = frames
    .filter(({ name }) => outcomes.has(name))
    .map((frame) => {
      const { name, file, frameIndex, fwhm } = frame;
      const flaw = frame.status === 'refused' ? undefined : frame.flaw;
      return { name, file, frameIndex, fwhm, flaw, label: label(frame), ...outcomes.get(name) };
    });
  const { width, height } = grid;
  return { file, preview, target, filter, exposure, fwhm, warnings, advice, width, height, lights };
}

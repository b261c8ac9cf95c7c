import type { PlannedKind, StackOptions } from '@rbf/stack';
import { findFiles, PLANNED_KINDS } from '@rbf/stack/internal';
import { type Command, InvalidArgumentError } from 'commander';

type Correction = readonly [kind: PlannedKind, path: string];

export interface OverruleFlags {
  readonly kind?: readonly Correction[];
  readonly exclude?: readonly string[];
}

export function addOverruleFlags(command: Command): void {
  command
    .option(
      '--kind <kind=path>',
      'take these files for this kind, whatever their headers say, as in flat=night/sky',
      addCorrection,
    )
    .option('--exclude <path>', 'leave out a file, folder or wildcard', (path, paths: string[] = []) => [
      ...paths,
      path,
    ]);
}

/** The flags as `planNight` takes them. Rejects if a path is not there. */
export async function overruleOf({ kind = [], exclude = [] }: OverruleFlags): Promise<StackOptions['overrule']> {
  const rulings = [...kind, ...exclude.map((path) => [{ skip: 'left out on request' }, path] as const)];
  const overrule: Record<string, (typeof rulings)[number][0]> = {};
  for (const [ruling, path] of rulings) {
    for (const { file, info, named } of await findFiles([path], {})) if (info || named) overrule[file] = ruling;
  }
  return overrule;
}

function addCorrection(text: string, earlier: readonly Correction[] = []): Correction[] {
  const [, kind, path] = /^([^=]*)=(.+)$/s.exec(text) ?? [];
  if (PLANNED_KINDS.includes(kind)) return [...earlier, [kind as PlannedKind, path]];
  throw new InvalidArgumentError(`Give KIND=PATH, where KIND is one of ${PLANNED_KINDS.join(', ')}.`);
}

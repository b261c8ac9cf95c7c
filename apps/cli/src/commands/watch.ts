import { watchFolder } from '@rbf/bridge';
import type { Command } from 'commander';
import { addLiveFlags, type LiveFlags, runLive } from '../live.ts';

const EXAMPLES = `
Examples:
  rbf watch tonight -o live
  rbf watch /mnt/observatory/tonight -o live --host 0.0.0.0 --detach
  rbf watch -o live --stop

Ctrl-C stops it. After any stop, a crash included, the same command carries on.`;

export function define(command: Command): void {
  command
    .description(
      'Registers each frame as it arrives, keeps a stack for each target and filter, and serves a live page.',
    )
    .argument('[folder]', 'where frames arrive, in subfolders too; required, except to stop')
    .addHelpText('after', EXAMPLES)
    .action(run);
  addLiveFlags(command);
}

async function run(folder: string | undefined, flags: LiveFlags): Promise<void> {
  if (folder === undefined && !flags.stop) throw new Error("missing required argument 'folder'");
  await runLive(flags, (options) => watchFolder(folder ?? '', options));
}

import { followNina, type NinaOptions } from '@rbf/bridge';
import type { Command } from 'commander';
import { addLiveFlags, type LiveFlags, runLive } from '../live.ts';

const EXAMPLES = `
Examples:
  rbf nina -o D:\\Astro\\live
  rbf nina --api scope-pc:1888 --images /mnt/scope-pc/NINA -o live

N.I.N.A. needs its Advanced API plugin. Without that, use "rbf watch" on its image folder.`;

export function define(command: Command): void {
  command
    .description('As "rbf watch", for the light frames that N.I.N.A. says it has saved.')
    .option('--api <address>', 'the host and port of the Advanced API', 'localhost:1888')
    .option('--images <folder>', "N.I.N.A.'s image folder as this machine sees it (default: as in its profile)")
    .addHelpText('after', EXAMPLES)
    .action((flags: LiveFlags & Pick<NinaOptions, 'api' | 'images'>) =>
      runLive(flags, (options) => followNina({ ...options, api: flags.api, images: flags.images })),
    );
  addLiveFlags(command);
}

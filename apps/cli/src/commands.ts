import type { Command } from 'commander';

interface Entry {
  readonly summary: string;
  /** The module adds the arguments, the flags and the action. */
  readonly load: () => Promise<{ define(command: Command): void }>;
}

/** Every command, in the order of `rbf --help`. Only the one that is run is loaded. */
// prettier-ignore
export const COMMANDS: Record<string, Entry> = {
  stack: { summary: "from a night's folder to its picture", load: () => import('./commands/stack.ts') },
  app: { summary: 'the same in a window, in the browser', load: () => import('./commands/app.ts') },
  register: { summary: 'line up the stars of files or folders', load: () => import('./commands/register.ts') },
  report: { summary: 'rebuild the report of an output folder, joining shards', load: () => import('./commands/report.ts') },
  apply: { summary: 'resample an image with a saved model', load: () => import('./commands/apply.ts') },
  map: { summary: 'take points between a frame and its reference', load: () => import('./commands/map.ts') },
  stars: { summary: 'print the stars of an image', load: () => import('./commands/stars.ts') },
  match: { summary: 'pair the stars of two images or tables', load: () => import('./commands/match.ts') },
  warp: { summary: 'warp any picture by a table of landmarks', load: () => import('./commands/warp.ts') },
  edit: { summary: 'place landmarks by eye, in the browser', load: () => import('./commands/edit.ts') },
  watch: { summary: 'register and stack frames as they arrive', load: () => import('./commands/watch.ts') },
  nina: { summary: 'the same, for the frames that N.I.N.A. saves', load: () => import('./commands/nina.ts') },
  serve: { summary: 'answer JSON-RPC on stdin and stdout', load: () => import('./commands/serve.ts') },
  script: { summary: 'run a PixInsight script', load: () => import('./commands/script.ts') },
  install: { summary: 'add rbf to another program', load: () => import('./commands/install.ts') },
};

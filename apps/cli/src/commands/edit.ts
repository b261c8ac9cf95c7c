import { once } from 'node:events';
import { type EditorOptions, startEditor } from '@rbf/editor';
import { type Command } from 'commander';
import { forceFlag, portNumber } from '../flags.ts';
import { interruption, say, shortPath } from '../terminal.ts';

const EXAMPLES = `
Examples:
  rbf edit face.jpg
  rbf edit moon_2.fits --reference moon_1.fits -o aligned/moon_2.fits`;

export function define(command: Command): void {
  command
    .description('Serves a page, to this machine only, on which you drag landmarks and see the picture follow.')
    .argument('<image>')
    .option('-r, --reference <file>', 'a picture to line it up with')
    .option('-o, --output <file>', 'the picture that Save writes (default: <name>_warped in this folder)')
    .option('--landmarks <file>', 'a table of x,y,to_x,to_y to begin with (default: the one last saved)')
    .option('--port <number>', 'by default any free one', portNumber)
    .addOption(forceFlag())
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(image: string, flags: Omit<EditorOptions, 'image'>): Promise<void> {
  const listed = (paths: readonly string[]): string => paths.map(shortPath).join(', ');
  const editor = await startEditor({ ...flags, image, onSave: (paths) => say(`Wrote ${listed(paths)}`) });
  const stopped = once(interruption(), 'abort');
  if (editor.opened) say(`Opened ${shortPath(editor.opened)}`);
  for (const warning of editor.warnings) say(`Warning. ${warning}`);
  say(`Save will write ${listed(editor.paths)}`);
  say('Open this address in a browser, and press Ctrl-C here when you are done:');
  process.stdout.write(`${editor.url}\n`);
  await stopped;
  await editor.close();
}

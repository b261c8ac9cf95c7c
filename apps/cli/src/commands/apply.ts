import { type ApplyModelOptions, readModel, Registrar, type RegistrarOptions } from '@rbf/register';
import type { Command } from 'commander';
import { addPixelFlags, bayerFlag, forceFlag, type PixelFlags, threadsFlag, withPixelOptions } from '../flags.ts';
import { interruption, say, shortPath } from '../terminal.ts';

type Flags = Partial<ApplyModelOptions> & RegistrarOptions & PixelFlags;

const EXAMPLES = `
Examples:
  rbf apply registered/light_0002.rbf.json starless_0002.fits -o registered
  rbf apply registered/light_0002.rbf.json weights.fits --interpolation bilinear -o r_weights.fits`;

export function define(command: Command): void {
  command
    .description('Moves an image as a frame was moved, such as its starless copy or weight map.')
    .argument('<model>', 'a .rbf.json file')
    .argument('<image>')
    .option('-o, --output <path>', 'a file, or a folder for r_<name> (default: this folder)')
    .addOption(forceFlag())
    .addOption(threadsFlag())
    .addOption(bayerFlag())
    .addHelpText('after', EXAMPLES)
    .action(run);
  addPixelFlags(command);
}

async function run(modelPath: string, imagePath: string, { threads, ...flags }: Flags): Promise<void> {
  const registrar = new Registrar({ threads });
  const options = { ...withPixelOptions(flags), output: flags.output ?? '.', signal: interruption() };
  try {
    const { file, warnings } = await registrar.apply(await readModel(modelPath), imagePath, options);
    for (const warning of warnings) say(`Warning. ${warning}`);
    say(`Wrote ${shortPath(file)}`);
  } finally {
    await registrar.close();
  }
}

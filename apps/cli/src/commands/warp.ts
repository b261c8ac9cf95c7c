import { LINEAR_PARTS, MODEL_NAMES, type Size } from '@rbf/core';
import { type WarpOutcome, warpPicture, type WarpPictureOptions } from '@rbf/editor';
import { INTERPOLATIONS } from '@rbf/resample';
import { type Command, InvalidArgumentError } from 'commander';
import { choice, forceFlag, kernelWidth, nonNegativeNumber } from '../flags.ts';
import { counted, pixels, say, shortPath } from '../terminal.ts';

const MOST_FOLDS_LISTED = 5;

const EXAMPLES = `
Examples:
  rbf warp moon.png --landmarks pairs.csv -o straight.png
  rbf warp face.jpg --landmarks smile.csv --model wendland-c2 --width 80 --linear identity --repair -o smile.png
  rbf warp scan.tif --landmarks corners.csv --model homography --size 2100x2970 -o page.tif`;

export function define(command: Command): void {
  command
    .description("Moves what is at each landmark's x,y to its to_x,to_y, and bends the rest of the picture to follow.")
    .argument('<image>')
    .requiredOption('--landmarks <file>', 'a table with the columns x,y,to_x,to_y, in pixels counted from 0')
    .requiredOption('-o, --output <file>', 'the warped picture; the model goes beside it')
    .option('-r, --reference <file>', 'a picture whose size and world coordinates the output takes')
    .option('--size <WxH>', "the output's size (default: the reference's, or else the picture's)", parseSize)
    .addOption(choice('--interpolation <name>', 'by default lanczos3', INTERPOLATIONS))
    .option('--grid', 'draw a square grid over the result, as the warp bends it')
    .addOption(forceFlag())
    .optionsGroup('Model (by default, a thin-plate spline through every landmark):')
    .addOption(choice('--model <name>', 'how to bend', MODEL_NAMES))
    .option('--width <size>', "the kernel's width in pixels, or in landmark spacings as in 3x", kernelWidth)
    .option('--smoothing <lambda>', '0 passes through every landmark, and more is smoother', nonNegativeNumber)
    .addOption(choice('--linear <name>', 'what moves the whole picture before it is bent', LINEAR_PARTS))
    .option('--repair', 'if the warp folds, widen the kernel or smooth until it does not')
    .addHelpText('after', EXAMPLES)
    .action(run);
}

function parseSize(text: string): Size {
  const match = /^([1-9]\d*)x([1-9]\d*)$/i.exec(text);
  if (!match) throw new InvalidArgumentError('Give the width and height in pixels, as in 1920x1080.');
  return { width: Number(match[1]), height: Number(match[2]) };
}

async function run(image: string, flags: Omit<WarpPictureOptions, 'image'>): Promise<void> {
  const { changed, folds, miss, warnings, landmarkCount, modelPath } = await warpPicture({ ...flags, image });
  for (const [name, value] of Object.entries(changed)) say(`The warp folded. Repaired with --${name} ${value}.`);
  if (folds.length > 0) warnOfFolds(folds);
  for (const warning of warnings) say(`Warning. ${warning}`);
  const landmarks = counted(landmarkCount, 'landmark');
  const fit = miss
    ? `Of ${landmarks}, it misses number ${miss.landmark} (counted from 0) most, by ${pixels(miss.distance)}.`
    : `It passes through ${landmarkCount > 1 ? 'all ' : ''}${landmarks}.`;
  say(`Wrote ${shortPath(flags.output)} and ${shortPath(modelPath)}. ${fit}`);
}

function warnOfFolds(folds: WarpOutcome['folds']): void {
  say(`Warning. The warp folds the picture over itself in ${counted(folds.length, 'place')} of the output:`);
  for (const { x, y, left, top, right, bottom } of folds.slice(0, MOST_FOLDS_LISTED)) {
    const span = (from: number, to: number): string => `${Math.floor(from)} to ${Math.ceil(to)}`;
    say(`  around (${Math.round(x)}, ${Math.round(y)}), over x ${span(left, right)} and y ${span(top, bottom)}`);
  }
  if (folds.length > MOST_FOLDS_LISTED) say(`  and in ${counted(folds.length - MOST_FOLDS_LISTED, 'smaller place')}`);
  say('Check the landmarks there, or add --repair. --grid shows the folds as loops.');
}

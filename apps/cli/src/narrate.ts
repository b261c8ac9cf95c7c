import { basename, dirname, join } from 'node:path';
import { median } from '@rbf/core';
import type { FrameAddress, FrameRecord, SessionEvent, Skipped } from '@rbf/register';
import type { Progress } from './progress.ts';
import { counted, pixels, shortPath } from './terminal.ts';

/** How many skipped files of one kind are named. */
const NAMED_FILES = 3;

/** Tells a session's events as they come. On a terminal, a frame that went well only moves the bar. */
export function narrate(progress: Progress, isTwoPasses: boolean): (event: SessionEvent) => void {
  let frames = 0;
  return (event) => {
    if (event.type === 'listed') {
      frames = event.frames;
      for (const line of skippedLines(event.skipped)) progress.say(line);
      progress.show('Reference', 0, frames);
    } else if (event.type === 'reference') {
      const how = event.chosen ? ', chosen for its sharp stars' : '';
      progress.say(`Reference: ${frameLabel(event.reference, shortPath)} (${counted(event.stars, 'star')}${how})`);
      progress.show(isTwoPasses ? 'Fitting' : 'Registering', 0, frames);
    } else {
      const { type, done, total, record, resumed } = event;
      const count = progress.isLive ? '' : `[${done}/${total}] `;
      if (type === 'finished') {
        const [outcome, ...warnings] = frameLines(record, resumed);
        if (!progress.isLive || record.status === 'refused') progress.say(count + outcome);
        for (const warning of warnings) progress.say(warning);
      } else if (!progress.isLive) {
        progress.say(`${count}${recordLabel(record)}: ${record.status === 'refused' ? 'no fit' : 'fitted'}`);
      }
      progress.show(type === 'fitted' ? 'Fitting' : 'Registering', done, total, !resumed);
    }
  };
}

/** How a frame fared, then its warnings. */
export function frameLines(record: FrameRecord, resumed = false): string[] {
  const label = recordLabel(record);
  if (record.status === 'refused') return [`${label}: refused. ${record.reason}`];
  const { status, model, pairs, expectedError, via, warnings } = record;
  const through = via ? `, through ${frameLabel(via)}` : '';
  const fit =
    status === 'reference' ? 'the reference' : `${counted(pairs, 'star')}, ${model}, error ${pixels(expectedError)}`;
  const outcome = `${label}: ${fit}${through}${resumed ? ' (already done)' : ''}`;
  return [outcome, ...warnings.map((warning) => `${label}: warning. ${warning}`)];
}

/** The typical error, and what the warps gained over a homography. */
export function accuracyLine(records: readonly FrameRecord[]): string | undefined {
  const fits = records.flatMap((record) => (record.status === 'registered' ? [record] : []));
  if (fits.length === 0) return undefined;
  const typical = (field: 'expectedError' | 'residual' | 'homographyResidual'): string =>
    pixels(median(fits.map((fit) => fit[field])));
  const worst = fits.reduce((most, fit) => (fit.expectedError > most.expectedError ? fit : most));
  const range = fits.length > 1 ? `, at worst ${pixels(worst.expectedError)} (${recordLabel(worst)})` : '';
  const scatter = `Stars land within ${typical('residual')}; without distortion correction, ${typical('homographyResidual')}.`;
  return `Expected alignment error ${typical('expectedError')}${range}. ${scatter}`;
}

/** Frames of several nights often share a file name. Where the outputs are told apart by the folder, so is the message. */
function recordLabel(record: FrameRecord): string {
  const [folder, file] = [basename(dirname(record.file)), basename(record.file)];
  const hasNamesake = record.name.startsWith(`${folder}_${file.split('.')[0]}`);
  return frameLabel(record, () => (hasNamesake ? join(folder, file) : file));
}

function frameLabel({ file, frameIndex }: FrameAddress, shorten: (path: string) => string = basename): string {
  return frameIndex === undefined ? shorten(file) : `${shorten(file)} frame ${frameIndex + 1}`;
}

function skippedLines(skipped: readonly Skipped[]): string[] {
  return [...new Set(skipped.map(({ reason }) => reason))].map((reason) => {
    const names = skipped.filter((file) => file.reason === reason).map(({ file }) => basename(file));
    const more = names.length > NAMED_FILES ? ` and ${names.length - NAMED_FILES} more` : '';
    return `Skipped ${names.slice(0, NAMED_FILES).join(', ')}${more}: ${names.length > 1 ? 'each is ' : ''}${reason}.`;
  });
}

import { formatPlan, type Stack, type StackEvent, type StackStep } from '@rbf/stack';
import { COMBINING_SHARE } from '@rbf/stack/internal';
import { frameLines } from './narrate.ts';
import type { Progress } from './progress.ts';
import { counted, duration, pixels, say, shortPath } from './terminal.ts';

const LABELS: Record<StackStep, string> = { masters: 'Making masters', fit: 'Lining up', combine: 'Combining' };
/** How many lights that were left out are named. The report has them all. */
const NAMED_LIGHTS = 8;

export function sayLines(lines: readonly string[]): void {
  for (const line of lines) say(line);
}

/** Tells a night's events as they come. On a terminal, a frame that went well only moves the bar. */
export function narrateStack(progress: Progress): (event: StackEvent) => void {
  let last = '';
  return (event) => {
    if (event.type === 'planned') {
      for (const line of formatPlan(event.plan).split('\n')) progress.say(line);
      for (const warning of event.plan.warnings) progress.say(`Warning: ${warning}`);
    } else if (event.type === 'reference') {
      progress.say(`Reference: ${shortPath(event.file)}`);
    } else if (event.type === 'fitted') {
      for (const warning of frameLines(event.record).slice(1)) progress.say(warning);
    } else {
      const [done, label] = [Math.floor(event.done + 1e-6), LABELS[event.step]];
      const line = `[${done}/${event.total}] ${label}`;
      if (line === last) return;
      last = line;
      if (!progress.isLive && done > 0) progress.say(line);
      progress.show(label, done, event.total, true, event.step === 'fit' ? COMBINING_SHARE * event.total : 0);
    }
  };
}

/** What was left out, and what was stacked. */
export function stackLines({ file, frames, leftOut, exposure, fwhm, warnings }: Stack): string[] {
  const lost = leftOut.slice(0, NAMED_LIGHTS).map(({ name, reason }) => `Left out ${name}: ${reason}`);
  if (leftOut.length > NAMED_LIGHTS)
    lost.push(`Left out ${leftOut.length - NAMED_LIGHTS} more, which the report lists.`);
  const tally = `${frames.length} of ${counted(frames.length + leftOut.length, 'light')}`;
  const time = exposure > 0 ? `, ${duration(exposure)} in all` : '';
  return [
    ...lost,
    ...warnings.map((warning) => `Warning: ${warning}`),
    `${file}: ${tally}${time}, stars ${pixels(fwhm)} wide.`,
  ];
}

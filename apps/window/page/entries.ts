import type { LightView, StackView } from '@rbf/report/internal';
import type { View } from '../src/protocol.ts';
import type { Client } from './client.ts';
import { frameAddress } from './controls.ts';
import { factsOf, fixed, percent, titleOf } from './parts.ts';

/** A stack or a frame in the list beside the picture. */
export interface Entry {
  readonly name: string;
  /** A few words for the list, and more for the heading. */
  readonly figure: string;
  readonly facts: string;
  readonly address: string;
  readonly stack?: StackView;
  /** The file that its tick is for. A stack has none, and a frame of a video cannot be left out alone. */
  readonly file?: string;
  readonly isLeftOut?: boolean;
  readonly isFlawed?: boolean;
  readonly isStacked?: boolean;
}

/** Each stack followed by its lights, and then the lights that are in none. */
export function entriesOf({ stacks, files, runs }: View, client: Client): Entry[] {
  const stacked = new Set(stacks.flatMap(({ lights }) => lights.map(({ file }) => file)));
  const others = files.filter((file) => client.kindOf(file) === 'light' && !stacked.has(file.file));
  return [
    ...stacks.flatMap((stack, i) => {
      // A comet's pictures share their lights.
      const isShared = stacks[i + 1]?.lights[0]?.name === stack.lights[0]?.name;
      return [stackEntry(stack, runs), ...(isShared ? [] : stack.lights.map(lightEntry))];
    }),
    ...others.map(({ file, name }) => {
      return { name, file, figure: 'not stacked', facts: 'It is not in the stack.', address: frameAddress(file) };
    }),
  ];
}

function stackEntry(stack: StackView, runs: number): Entry {
  const address = `stack.jpg?${new URLSearchParams({ file: stack.file, run: String(runs) })}`;
  return { name: titleOf(stack), figure: 'stack', facts: factsOf(stack), address, stack };
}

function lightEntry({ file, frameIndex, label, weight, fwhm, flaw, reason }: LightView): Entry {
  const isLeftOut = reason !== undefined;
  return {
    name: label,
    figure: isLeftOut ? 'left out' : [flaw, percent(weight)].filter(Boolean).join(' · '),
    facts: isLeftOut
      ? `Left out. ${reason}`
      : `weight ${percent(weight)} · stars ${fixed(fwhm, 1)} px wide${flaw ? ` and ${flaw}` : ''} · shown as taken`,
    address: frameAddress(file, frameIndex),
    file: frameIndex === undefined ? file : undefined,
    isLeftOut,
    isFlawed: flaw !== undefined,
    isStacked: !isLeftOut,
  };
}

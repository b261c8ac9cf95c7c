import { cardValue } from '@rbf/io';
import type { Frame } from '../list/frame.ts';
import { Refusal } from './refusals.ts';

/**
 * The stars alone can only guess at why a frame does not match. This gives the refusal a better cause where the file
 * shows one. `background` is that of a frame that was measured, and undefined if it has no data at all.
 */
export function withKnownCause(refusal: Refusal, frame: Frame, reference: Frame, background?: number): Refusal {
  const { code } = refusal;
  if (code === 'too-few-stars' && background === undefined) {
    return new Refusal(code, `The file ${IS_BLANK}`, { cause: refusal });
  }
  const [own, wanted] = [frame, reference].map(({ info }) =>
    String(cardValue(info.metadata.cards, 'OBJECT') ?? '').trim(),
  );
  const isOtherTarget = own && wanted && plain(own) !== plain(wanted);
  if (!isOtherTarget || (code !== 'no-common-stars' && code !== 'only-still-sources')) return refusal;
  const cause = `It shares no stars with the reference, and its OBJECT is "${own}", not "${wanted}".`;
  return new Refusal(code, `${cause} Register each target by itself.`, { cause: refusal });
}

export const IS_BLANK = 'is blank: its pixels are zero or NaN. Damaged in copying, or a camera that sent no data?';

/** "M 31" is "m31". */
function plain(name: string): string {
  return name.toLowerCase().replace(/[\s_-]/g, '');
}

import { median } from '@rbf/core';
import { cardValue, inspectImage, readImage, writeImage } from '@rbf/io';
import { exposureSeconds, exposureTime, reverseRows } from '@rbf/io/internal';

/** A file that was made from a video's frame of this number. */
export interface VideoFrame {
  readonly number: number;
  readonly path: string;
  /** The files of its weights, if it was drizzled, and of its coverage. */
  readonly weights?: string;
  readonly coverage?: string;
}

/**
 * Makes FITS files of a video's frames as Siril would. It shows a video's first row at the top, and a FITS file's at the
 * bottom. A video has no exposure time, so Siril takes the time from one frame to the next.
 */
export async function convertAsSirilDoes(frames: readonly VideoFrame[], signal?: AbortSignal): Promise<void> {
  const times: number[] = [];
  for (const { path } of frames)
    times.push(Date.parse(exposureTime((await inspectImage(path)).metadata.cards) ?? '') / 1000);
  const steps = frames.slice(1).map(({ number }, i) => (times[i + 1] - times[i]) / (number - frames[i].number));
  const seconds = Number(median(steps.filter((step) => step > 0)).toPrecision(4));

  for (const path of frames.flatMap(({ path, weights = [], coverage = [] }) => [path, weights, coverage].flat())) {
    signal?.throwIfAborted();
    // An earlier run has turned it.
    if (cardValue((await inspectImage(path)).metadata.cards, 'ROWORDER') !== 'TOP-DOWN') continue;
    const { image, metadata } = await readImage(path);
    const cards = metadata.cards.map((card) => (card.key === 'ROWORDER' ? { ...card, value: 'BOTTOM-UP' } : card));
    if (seconds > 0 && exposureSeconds(cards) === undefined) {
      cards.unshift({ key: 'EXPTIME', value: seconds, comment: '[s] From one frame of the video to the next' });
    }
    await writeImage(path, reverseRows(image), { metadata: { ...metadata, cards } });
  }
}

import { byId, setText } from './dom.ts';
import type { Editing, Fit } from './editing.ts';

/** The outcome of a save or a repair. It stands until the next change. */
export interface Notice {
  readonly text: string;
  readonly kind: 'good' | 'busy' | 'bad';
}

export function showStatus(editing: Editing, hasReference: boolean, notice: Notice | undefined): void {
  const { error, folds } = editing.fit;
  const trouble = error?.message ?? describeFolds(editing);
  setText('status', notice?.text ?? (trouble ? '' : describeLandmarks(editing, hasReference)));
  byId('status').className = notice?.kind ?? '';
  setText('trouble', trouble);
  byId('repair').hidden = !folds?.length;
}

export function describeMiss({ miss }: Fit): string {
  if (!miss) return 'The warp passes through every landmark.';
  return `The largest miss is ${miss.distance.toFixed(2)} px, at landmark ${miss.landmark}.`;
}

function describeFolds({ fit: { folds = [] } }: Editing): string {
  if (folds.length === 0) return '';
  const place = `(${Math.round(folds[0].x)}, ${Math.round(folds[0].y)})`;
  return folds.length === 1
    ? `The warp folds at ${place}.`
    : `The warp folds in ${folds.length} places, most at ${place}.`;
}

function describeLandmarks({ draft, fit }: Editing, hasReference: boolean): string {
  const count = draft.landmarks.length;
  if (count === 0) return 'Click or tap a feature in the picture to place a landmark.';
  const tally = count === 1 ? '1 landmark' : `${count} landmarks`;
  if (fit.miss) return `${tally}. ${describeMiss(fit)}`;
  return hasReference
    ? `${tally}. In the result, drag each to its feature in the reference.`
    : `${tally}. In the result, drag each to where it should go.`;
}

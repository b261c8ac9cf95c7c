import type { Fit, Row } from '../src/protocol.ts';
import { html } from './dom.ts';
import { counted, FINEST, pixels, quantile, whole, within } from './format.ts';

/** Under this ratio, the two scatters differ by about what chance gives a few hundred stars. */
const NOTABLE_GAIN = 1.1;

/** Three tiles: how many frames, how exact, and what the RBF was worth. */
export function verdictOf(rows: readonly Row[]): HTMLElement[] {
  const fitted = rows.flatMap(({ fit, label }) => (fit ? [{ ...fit, label }] : []));
  if (fitted.length === 0) return [tallyOf(rows)];
  const worst = fitted.reduce((most, fit) => (fit.expectedError > most.expectedError ? fit : most));
  const range = fitted.length > 1 ? ` At worst ${pixels(worst.expectedError)}, in ${worst.label}.` : '';
  const error = tile(
    'Typical error',
    pixels(typical(fitted, 'expectedError')),
    `How far the alignment is expected to be off, rms.${range}`,
  );
  return [tallyOf(rows), error, gainOf(fitted)];
}

function tallyOf(rows: readonly Row[]): HTMLElement {
  const refused = rows.filter(({ status }) => status === 'refused').length;
  const warned = rows.filter(({ status, notes }) => status !== 'refused' && notes.length > 0).length;
  const warnings = warned > 0 ? `${counted(warned, 'frame')} with a warning.` : 'No warnings.';
  const detail = `${refused > 0 ? whole(refused) : 'None'} refused. ${warnings}`;
  const mood = refused > 0 ? 'refused' : warned > 0 ? 'warned' : 'good';
  const tally = tile('Frames registered', `${whole(rows.length - refused)} of ${whole(rows.length)}`, detail, mood);
  if (refused + warned > 0) tally.lastElementChild?.append(' ', html('a', { id: 'why', href: '#frames' }, 'See why'));
  return tally;
}

function gainOf(fits: readonly Fit[]): HTMLElement {
  const [own, rival] = [typical(fits, 'residual'), typical(fits, 'homographyResidual')];
  const helped = fits.filter((fit) => fit.bends && isClearlyOver(fit.homographyResidual, fit.residual)).length;
  const scatter = `Stars land ${within(own)}; without distortion correction (a homography), ${within(rival)}.`;
  const name = 'Gain from correcting distortion';
  // The stars' own noise is in both scatters, and adds in squares.
  const removed = Math.sqrt(rival ** 2 - own ** 2);
  if (helped > 0 && isClearlyOver(rival, own)) return tile(name, `${pixels(removed)} less error`, scatter);
  if (helped > 0) return tile(name, `In ${counted(helped, 'frame')}`, scatter);
  const isWorse = isClearlyOver(own, rival);
  return tile(name, isWorse ? 'None' : fits.some(({ bends }) => bends) ? 'Negligible' : 'No distortion found', scatter);
}

function isClearlyOver(scatter: number, other: number): boolean {
  return scatter >= NOTABLE_GAIN * other + FINEST;
}

function typical(fits: readonly Fit[], field: 'expectedError' | 'residual' | 'homographyResidual'): number {
  const values = fits.map((fit) => fit[field]);
  return quantile(values, 0.5);
}

function tile(name: string, figure: string, detail: string, mood = ''): HTMLElement {
  const parts = [html('h2', {}, name), html('strong', { class: mood }, figure), html('p', { class: 'quiet' }, detail)];
  return html('div', { class: 'tile' }, ...parts);
}

import type { Crop, Drawings, Row } from '../src/protocol.ts';
import { distortionPanel, residualPanels } from './arrows.ts';
import { errorPanel, jacobianPanel, scatterPanel } from './charts.ts';
import { byId, html, readBlock } from './dom.ts';
import { counted, fixed, isKnown, moment, pixels } from './format.ts';
import type { Proof } from './proof.ts';
import { moodOf } from './table.ts';

/** Fills the section of the frame that is open. */
export function showFrame(row: Row, index: number, proof: Proof): void {
  const { label, status, notes, fit, noDrawings, noCrops, cropKey } = row;
  byId('frame-name').textContent = label;
  byId('frame-facts').textContent = factsOf(row).join(' · ');
  const remarks = [
    status === 'reference' && 'This is the reference. The other frames are lined up with it.',
    noDrawings && `No crops or maps for this frame. ${noDrawings}`,
    noCrops && `No crops for this frame. ${noCrops}`,
  ];
  byId('frame-notes').replaceChildren(
    ...notes.map((note) => {
      const kind = html('b', { class: moodOf(row) }, status === 'refused' ? 'Refused. ' : 'Warning. ');
      return html('p', {}, kind, note);
    }),
    ...remarks.flatMap((remark) => (remark ? [html('p', {}, remark)] : [])),
  );

  const names = { homography: 'Homography', rbf: fit?.bends ? 'RBF' : `rbf's ${fit?.model}` };
  const crops = readBlock<Crop[]>(`crops-${cropKey}`) ?? [];
  proof.show(crops, names);
  const drawings = readBlock<Drawings>(`drawings-${index}`);
  byId('drawings').replaceChildren();
  if (!drawings || !fit) return;
  byId('drawings').append(
    ...residualPanels(drawings, names, crops),
    scatterPanel(drawings, names),
    distortionPanel(drawings),
    errorPanel(drawings, fit),
    jacobianPanel(drawings),
  );
}

function factsOf({ time, stars, fwhm, fit }: Row): string[] {
  const facts = [
    fit && `Expected error ${pixels(fit.expectedError)}`,
    fit?.model,
    fit ? `${counted(fit.pairs, 'star')} matched` : isKnown(stars) && counted(stars, 'star'),
    fit?.via && `matched through ${fit.via}`,
    isKnown(fwhm) && `FWHM ${fixed(fwhm, 2)} px`,
    fit && `turned ${fixed(fit.rotation, 2)}°`,
    fit && `scale ${fixed(fit.scale, 4)}`,
    fit?.mirrored && 'mirrored',
    isKnown(time) && `${moment(time)} UTC`,
  ];
  return facts.filter((fact) => typeof fact === 'string');
}

import type { Crop, Drawings, Row } from '../src/protocol.ts';
import { distortionPanel, residualPanels } from './arrows.ts';
import { errorPanel, jacobianPanel, scatterPanel } from './charts.ts';
import { byId, html, readBlock } from './dom.ts';
import { counted, fixed, isKnown, moment, percent, pixels } from './format.ts';
import type { Proof } from './proof.ts';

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
    ...(row.leftOut ? [noteOf('refused', 'Left out. ', row.leftOut)] : []),
    ...notes.map((note) =>
      status === 'refused' ? noteOf(status, 'Refused. ', note) : noteOf('warned', 'Warning. ', note),
    ),
    ...remarks.flatMap((remark) => (remark ? [html('p', {}, remark)] : [])),
  );

  const names = { homography: 'Homography', rbf: fit?.bends ? 'RBF' : 'rbf' };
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

function noteOf(mood: string, kind: string, text: string): HTMLElement {
  return html('p', {}, html('b', { class: mood }, kind), text);
}

function factsOf({ time, stars, fwhm, fit, weight }: Row): string[] {
  const facts = [
    fit && `Expected error ${pixels(fit.expectedError)}`,
    isKnown(weight) && `weight ${percent(weight)}`,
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

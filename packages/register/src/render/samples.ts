import type { ImageInfo, Metadata, SampleType } from '@rbf/io';

/** The sample that means white, for the types where that needs no look at the pixels. */
const KNOWN_WHITE: Partial<Record<SampleType, number>> = { uint8: 0xff, uint16: 0xffff, int16: 0xffff };

/** What the rendered pixels are held as. */
export interface SamplePlan {
  readonly sampleType: SampleType;
  readonly gain?: number;
  /** What the metadata must say once the gain is applied. */
  readonly units?: Partial<Metadata>;
}

/** Cameras' counts go straight to the file's type, and are rounded once. Other samples are converted by the writer. */
export function planSamples({ sampleType: own, metadata }: ImageInfo, wanted: SampleType): SamplePlan {
  if (own === wanted || own.startsWith('float')) return { sampleType: own };
  const from = KNOWN_WHITE[own] && (metadata.range?.[1] ?? KNOWN_WHITE[own]);
  const to = wanted.startsWith('float') ? 1 : KNOWN_WHITE[wanted];
  if (!from || !to) return { sampleType: 'float64' };
  return { sampleType: wanted, gain: to / from, units: { sampleType: wanted, range: [0, to] } };
}

import type { SampleType } from '../types.ts';

export const SIGNATURE = 'XISF0100';
/** The signature, the length of the XML, and four zeros. */
export const PREAMBLE_BYTES = 16;

export const SAMPLE_FORMATS: ReadonlyMap<string, SampleType> = new Map([
  ['UInt8', 'uint8'],
  ['UInt16', 'uint16'],
  ['UInt32', 'uint32'],
  ['Float32', 'float32'],
  ['Float64', 'float64'],
]);

/** In the order of EXIF's orientations 1 to 8. */
export const ORIENTATIONS: readonly string[] = ['0', 'flip', '180', '180;flip', '-90;flip', '-90', '90;flip', '90'];

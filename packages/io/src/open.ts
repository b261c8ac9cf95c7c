import { extname } from 'node:path';
import { incomplete, Refusal } from './errors.ts';
import { openFits } from './fits/read.ts';
import { formatOfName } from './formats.ts';
import { readUpTo, type SizedSource } from './source.ts';
import type { Decoder } from './types.ts';

/** Enough for every signature. */
const SIGNATURE_BYTES = 16;

const RAW_EXTENSION =
  /^\.(3fr|arw|cr2|cr3|crw|dcr|dng|erf|iiq|kdc|mef|mos|mrw|nef|nrw|orf|pef|raf|rw2|rwl|sr2|srf|srw|x3f)$/i;
/** Canon (three kinds), Fujifilm, Olympus, Panasonic, Minolta and Sigma. */
const RAW_SIGNATURE =
  /^(II\*\0.{4}CR|.{4}ftypcrx |II.{4}HEAPCCDR|FUJIFILMCCD-RAW|IIR[OS].\0\0\0|MMOR\0|IIU\0|\0MRM|FOVb)/s;

export function cameraRaw(): Refusal {
  const wayOut = 'Convert it to FITS or TIFF first, for example with "convertraw" in Siril or "dcraw -4 -T"';
  return new Refusal('camera-raw', `is a camera raw file. ${wayOut}.`);
}

/** Picks the reader by the first bytes. The name only decides what to say of a file that has no known signature. */
export async function openDecoder(source: SizedSource, name: string): Promise<Decoder> {
  const start = (await readUpTo(source, 0, SIGNATURE_BYTES)).toString('latin1');
  if (/^SIMPLE *=/.test(start)) return openFits(source);
  if (RAW_SIGNATURE.test(start) || RAW_EXTENSION.test(extname(name))) throw cameraRaw();

  const known = 'rbf reads FITS, XISF, TIFF, PNG, JPEG and SER';
  if (!formatOfName(name)) throw new Refusal('not-an-image', `is not an image: ${known}.`);
  // Some programs and network shares give a file its length first and its bytes later.
  if (/^\0*$/.test(start) || 'SIMPLE  ='.startsWith(start)) throw incomplete();
  throw new Refusal('corrupt', `is not an image, despite its name: ${known}. Copy or export it again.`);
}

import { inflate } from '../codecs/inflate.ts';
import { FileFault } from '../errors.ts';
import { MAX_TABLE_BYTES } from '../limits.ts';
import { formatOfContent } from '../open.ts';
import { memorySource, readBytes, type SizedSource } from '../source.ts';
import { decodeText } from './decode-text.ts';
import { badTable, type RawTable } from './table.ts';

/** Excel and OpenDocument (zip), and old Excel. */
const WORKBOOK_SIGNATURES = ['504b0304', 'd0cf11e0'];

/** Picks the parser by the content, and loads only that one. */
export async function loadTable(source: SizedSource, encoding?: string, isUnpacked = false): Promise<RawTable> {
  const format = await formatOfContent(source);
  if (format && format !== 'fits' && (format !== 'gzip' || isUnpacked)) {
    throw badTable(`is a ${format.toUpperCase()} file, not a table. For the stars of an image, use "rbf stars".`);
  }
  if (source.size > MAX_TABLE_BYTES) {
    throw new FileFault('too-large', `is over ${MAX_TABLE_BYTES / 2 ** 20} MiB, the limit for a table. Split it.`);
  }
  if (format === 'fits') return (await import('./fits-table.ts')).parseFitsTable(source);
  const bytes = await readBytes(source, 0, source.size);
  if (format === 'gzip') return loadTable(memorySource(await inflate(bytes, MAX_TABLE_BYTES)), encoding, true);
  if (WORKBOOK_SIGNATURES.includes(bytes.toString('hex', 0, 4))) {
    throw badTable('is a workbook or an archive. Save the table as CSV.');
  }
  const { text, isGuessed } = decodeText(bytes, encoding);
  return { ...(await import('./text.ts')).parseTextTable(text), isEncodingGuessed: isGuessed };
}

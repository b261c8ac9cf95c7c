import { type Card, cardValue, type ImageFile } from '@rbf/io';
import { isBayerPattern } from '@rbf/io/internal';
import type { ModelJson } from '@rbf/register';
import { File } from '../objects/file.ts';
import { call } from '../runtime.ts';
import type { Source } from '../processes/sources.ts';

/** What a demosaiced frame says of its mosaic, so that its drizzle data can name it. FITS holds only ASCII. */
export function mosaicCards({ isFile, name }: Source, pattern: string): Card[] {
  if (!isFile) return [];
  return [
    { key: 'CFAFILE', value: encodeURI(name), comment: 'The mosaic' },
    { key: 'CFAFIRST', value: pattern, comment: 'Its first stored cell' },
  ];
}

/** Writes the `.xdrz` file beside a registered frame. */
export function putDrizzleData(model: ModelJson, { metadata }: ImageFile, source: string, registered: string): void {
  const [file, pattern] = ['CFAFILE', 'CFAFIRST'].map((key) => String(cardValue(metadata.cards, key) ?? ''));
  const mosaic =
    isBayerPattern(pattern) && File.exists(decodeURI(file)) ? { file: decodeURI(file), pattern } : undefined;
  call('writeXdrz', File.changeExtension(registered, '.xdrz'), model, { source, registered, mosaic });
}

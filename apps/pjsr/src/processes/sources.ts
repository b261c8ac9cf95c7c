import { basename } from 'node:path';
import type { Image as Pixels } from '@rbf/core';
import type { ImageFile } from '@rbf/io';
import type { StarList } from '@rbf/match';
import { Refusal } from '@rbf/register';
import { ByteArray } from '../objects/byte-array.ts';
import { warn } from '../objects/console.ts';
import { File } from '../objects/file.ts';
import { Image, imageOf } from '../objects/image.ts';
import { normalised } from '../objects/samples.ts';
import { View } from '../objects/window.ts';
import { fullPath } from '../paths.ts';
import { call } from '../runtime.ts';
import { messageOf } from '../script-error.ts';

/** A file by its path, or a view by its identifier. */
export interface Source {
  readonly isFile: boolean;
  readonly name: string;
}

/** A row of `targets`: [enabled, isFile, path or view id]. Not a tuple, which plain JavaScript is never inferred as. */
export type Target = (boolean | string)[];

/** Undefined for a row that is switched off. */
export function sourceOfTarget(row: Target, index: number): Source | undefined {
  if (!Array.isArray(row) || typeof row[2] !== 'string' || (row[0] && row[2] === '')) {
    throw new TypeError(
      `Row ${index} of targets must be [enabled, isFile, path or view id], not ${JSON.stringify(row)}.`,
    );
  }
  return row[0] ? { isFile: Boolean(row[1]), name: row[1] ? fullPath(row[2]) : row[2] } : undefined;
}

/** For a process's `executeOn`. */
export function sourceOfView(process: { processId(): string }, view: View): Source {
  if (view instanceof View && !view.isNull) return { isFile: false, name: view.id };
  throw new TypeError(`${process.processId()}.executeOn() needs the view of an open window, such as window.mainView.`);
}

export function loadImage({ isFile, name }: Source): ImageFile {
  if (isFile) return normalised(call('readImage', name));
  const view = View.viewById(name);
  if (view && !view.isNull) return view.window.file;
  const hint = File.exists(name)
    ? 'It is a file, so set referenceIsFile, or isFile in its row of targets.'
    : 'Open it first.';
  throw new Error(`${name}: there is no such view. ${hint}`);
}

/** Tells the user why a source was lost, and gives the reason. */
export function reportFailure({ name }: Source, error: unknown): string {
  const reason = messageOf(error);
  const label = `${basename(name)}:${error instanceof Refusal ? ' refused.' : ''}`;
  warn(reason.startsWith(`${name}:`) ? reason : `${label} ${reason}`);
  return reason;
}

export function isStarList({ isFile, name }: Source): boolean {
  return isFile && /\.csv$/i.test(name);
}

/** Two whole numbers, above a line of three cells. A spreadsheet may have changed the separator, or added quotes. */
const SIZE_LINE = /^\s*"?(\d+)"? *([,;\t]) *"?(\d+)"? *(?:\2(?:"")?)? *(?=[\r\n]+.*\2.*\2)/;

/** PixInsight's lists have `width,height` on the first line and then `x,y,flux`. Any star table of rbf's will do too. */
export function loadStarList(path: string): StarList {
  const text = File.readTextFile(path);
  const [sizeLine, width, separator, height] = SIZE_LINE.exec(text) ?? [];
  if (sizeLine === undefined) return call('readStars', path);
  try {
    const table = new ByteArray(['x', 'y', 'flux'].join(separator) + text.slice(sizeLine.length));
    return { ...call('readStars', table.bytes), width: Number(width), height: Number(height) };
  } catch (error) {
    throw new Error(messageOf(error).replace('(bytes)', path), { cause: error });
  }
}

export function inverted(pixels: Pixels): Pixels {
  const copy = new Image(imageOf(pixels));
  copy.invert();
  return copy.pixels;
}

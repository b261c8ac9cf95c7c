import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { lensFromJson } from '@rbf/core/internal';
import { FileError } from '@rbf/io';
import { formatJson, peekJson, readJson, writeFileAtomic } from '@rbf/io/internal';
import type { CameraLens, Optics } from './optics.ts';

/** Where several sessions share a folder, each has a `name`. */
export function lensPath(folder: string, name?: string): string {
  return join(folder, name ? `lens_${name}.json` : 'lens.json');
}

/** The sound lenses in an output folder, each with its file's name. */
export async function peekLenses(folder: string): Promise<{ file: string; optics: Optics }[]> {
  const files = (await readdir(folder)).filter((file) => /^lens(_.+)?\.json$/.test(file)).sort();
  const found = await Promise.all(files.map((file) => peekLens(join(folder, file))));
  return found.flatMap((optics, i) => (optics ? [{ file: files[i], optics }] : []));
}

/** Reads a `lens.json`. Rejects with a `FileError` that names any faulty field. */
export async function readLens(path: string): Promise<Optics> {
  const json = await readJson(path);
  const refuse = (reason: string): FileError => new FileError(path, 'corrupt', reason);
  if (!json || !('lenses' in json)) throw refuse('is not a lens. Name a whole lens.json that rbf wrote.');
  try {
    return opticsFromJson(json);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    throw refuse(`cannot be used. ${error.message}`);
  }
}

/** The lens in a file, if it is there and sound. With a `key`, only if it was saved under that. */
export async function peekLens(path: string, key?: string): Promise<Optics | undefined> {
  const json = await peekJson(path);
  try {
    return json && (key === undefined || json.key === key) ? opticsFromJson(json) : undefined;
  } catch (error) {
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}

/** Writes a lens, whole or not at all. False, and nothing is written, if someone else's file has that name. */
export async function saveLens(path: string, optics: Optics, key?: string): Promise<boolean> {
  if (existsSync(path) && !Array.isArray((await peekJson(path))?.lenses)) return false;
  const { lenses, ...facts } = optics;
  await writeFileAtomic(path, formatJson({ ...facts, key, lenses }));
  return true;
}

function opticsFromJson({ version, distorted, frameCount, lenses }: Record<string, unknown>): Optics {
  if (version !== 1) {
    throw new TypeError(
      `Its "version" is ${JSON.stringify(version)} and this rbf reads 1. Update rbf, or fit it again.`,
    );
  }
  if (!Array.isArray(lenses) || lenses.length === 0) throw faulty('"lenses" must be a list of at least one lens');
  if (typeof distorted !== 'boolean') throw faulty('"distorted" must be true or false');
  if (!Number.isInteger(frameCount)) throw faulty('"frameCount" must be a whole number');
  return { version, distorted, frameCount: frameCount as number, lenses: lenses.map(cameraLensFromJson) };
}

function cameraLensFromJson(json: unknown): CameraLens {
  const lens = lensFromJson(json);
  const { scale } = json as Partial<CameraLens>;
  if (!scale || !Number.isFinite(scale)) throw faulty('In the lens, "scale" must be a number other than 0');
  return { scale, ...lens };
}

function faulty(demand: string): TypeError {
  return new TypeError(`${demand}. Restore the file, or fit it again.`);
}

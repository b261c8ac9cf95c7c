import { type Size, warpFromJson } from '@rbf/core';
import { FileError } from '@rbf/io';
import { formatJson, readJson, writeFileAtomic } from '@rbf/io/internal';
import type { OutputGrid } from '@rbf/resample';
import type { Warps } from '../render/apply-registration.ts';
import type { ModelJson } from './record.ts';

/** A saved registration, ready for use. `width` and `height` are the frame's. */
export interface Model extends Warps, Size, Pick<ModelJson, 'approximateSize'> {
  readonly reference: ModelJson['reference'];
  readonly grid: Required<OutputGrid>;
}

/** Reads a `.rbf.json`. Rejects with a `FileError`. */
export async function readModel(path: string): Promise<Model> {
  const json = await readJson(path);
  const refuse = (reason: string): FileError => new FileError(path, 'corrupt', reason);
  if (json?.status === 'refused') throw refuse(`holds no warp, since its frame was refused. ${String(json.reason)}`);
  if (json?.warp === undefined) throw refuse('is not a model. Name a whole .rbf.json file that rbf wrote.');
  try {
    return modelFromJson(json);
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
    throw refuse(`cannot be used. ${error.message}`);
  }
}

/** Writes a `.rbf.json`, whole or not at all. Further fields are kept. */
export function writeModel(path: string, model: ModelJson): Promise<void> {
  return writeFileAtomic(path, formatJson(model));
}

/** The model in a record or in a parsed `.rbf.json`. Throws a `TypeError` that names any faulty field. */
export function modelFromJson(json: object): Model {
  const fields = json as Partial<ModelJson>;
  const { version, warp, channelWarps, reference } = fields;
  if (version !== 1) {
    throw new TypeError(
      `Its "version" is ${JSON.stringify(version)} and this rbf reads 1. Update rbf, or fit it again.`,
    );
  }
  if (channelWarps !== undefined && !(Array.isArray(channelWarps) && channelWarps.length === 3)) {
    throw faulty('"channelWarps" must be a list of 3 warps');
  }
  const referenceSize = sizeOf(reference, 'reference');
  const { origin = [0, 0], scale = 1 } = fields.grid ?? {};
  if (!(Array.isArray(origin) && origin.length === 2 && origin.every(Number.isFinite) && scale > 0)) {
    throw faulty('"grid" needs an "origin" of 2 numbers and a positive "scale"');
  }
  return {
    ...sizeOf(fields, 'frame'),
    ...(fields.approximateSize && { approximateSize: true }),
    reference: { ...reference, ...referenceSize },
    grid: { ...sizeOf(fields.grid ?? reference, 'grid'), origin, scale },
    warp: warpFromJson(warp),
    ...(channelWarps && { channelWarps: channelWarps.map((each: unknown) => warpFromJson(each)) }),
  };
}

function sizeOf(size: Partial<Size> | undefined, subject: string): Size {
  const { width = 0, height = 0 } = size ?? {};
  if ([width, height].every((side) => Number.isInteger(side) && side > 0)) return { width, height };
  throw faulty(`The ${subject}'s "width" and "height" must be positive whole numbers`);
}

function faulty(demand: string): TypeError {
  return new TypeError(`${demand}. Restore the file, or fit it again.`);
}

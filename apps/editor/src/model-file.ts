import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Warp } from '@rbf/core';
import { writeModel } from '@rbf/register';
import { DEFAULT_MODEL, type Sizes, type WarpSettings } from './landmark-warp.ts';
import { fieldsOf, parseJson, parseSettings } from './parse-draft.ts';

interface ModelTarget extends Sizes {
  readonly options: { readonly reference?: string };
  readonly modelPath: string;
}

/** A model like a registration's, with the picture as its frame, and with the settings for editing it again. */
export function writeLandmarkModel(job: ModelTarget, warp: Warp, settings: WarpSettings): Promise<void> {
  const { model = DEFAULT_MODEL, width, smoothing = 0, linear } = settings;
  const { reference } = job.options;
  const json = {
    version: 1 as const,
    ...job.picture,
    reference: { ...job.output, ...(reference !== undefined && { file: resolve(reference) }) },
    landmarkSettings: { model, width, smoothing, linear },
    warp: warp.toJSON(),
  };
  return writeModel(job.modelPath, json);
}

/** Undefined unless there is a model that was made from landmarks. */
export async function readSettings(path: string): Promise<WarpSettings | undefined> {
  const { landmarkSettings } = fieldsOf(parseJson(await readFile(path, 'utf8').catch(() => '')));
  return landmarkSettings === undefined ? undefined : parseSettings(landmarkSettings);
}

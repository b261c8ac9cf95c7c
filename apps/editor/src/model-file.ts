import { readFile } from 'node:fs/promises';
import type { Warp } from '@rbf/core';
import { writeFileAtomic } from '@rbf/io';
import type { Job } from './job.ts';
import { DEFAULT_MODEL, type WarpSettings } from './landmark-warp.ts';
import { fieldsOf, parseSettings } from './parse-draft.ts';

export function writeModel(job: Job, warp: Warp, settings: WarpSettings): Promise<void> {
  const { model = DEFAULT_MODEL, width, smoothing = 0, linear } = settings;
  const json = {
    version: 1,
    reference: job.output,
    frame: job.picture,
    warp,
    settings: { model, width, smoothing, linear },
  };
  return writeFileAtomic(job.modelPath, `${JSON.stringify(json)}\n`);
}

/** The settings that made a model, if it is there and tells them. */
export async function readSettings(path: string): Promise<WarpSettings | undefined> {
  try {
    return parseSettings(fieldsOf(JSON.parse(await readFile(path, 'utf8'))).settings);
  } catch {
    return undefined;
  }
}

import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { imageState, realPath } from '@rbf/io/internal';
import type { FrameRecord } from '../records/record.ts';
import { recordPaths, removeFile } from '../records/store.ts';
import { listed } from './pictures.ts';

/** Removes what earlier runs wrote for these frames. A picture that is an input, or that rbf did not write, stays. */
export async function removeResults(
  folder: string,
  records: readonly FrameRecord[],
  inputs: readonly string[],
): Promise<void> {
  const kept = new Set(inputs.map(realPath));
  for (const record of records) {
    for (const path of listed(record).map((name) => join(folder, basename(name)))) {
      if (existsSync(path) && !kept.has(realPath(path)) && (await imageState(path)) !== 'foreign')
        await removeFile(path);
    }
    // The record goes last, so that a run which is stopped here still knows of the pictures.
    const { model, refusal } = recordPaths(folder, record.name);
    await removeFile(record.status === 'refused' ? refusal : model);
  }
}

// Each shard leaves the names of all the session's frames, so that joining the results notices one that never ended.
import { statSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { formatJson, namingFile, peekJson, writeFileAtomic } from '@rbf/io/internal';
import { removeFile } from './store.ts';

const ROSTER_NAME = /^\.rbf-shard-\d+\.json$/;

/** A file for each shard, since two machines cannot safely replace the same one. */
export function writeRoster(folder: string, shard: number, names: readonly string[]): Promise<void> {
  return writeFileAtomic(join(folder, `.rbf-shard-${shard}.json`), formatJson({ version: 1, names }));
}

/** The names in the latest roster: older ones may be of a session with other frames. */
export async function readRoster(folder: string): Promise<string[]> {
  const timeOf = (path: string): number => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const latest = (await rostersIn(folder)).sort((a, b) => timeOf(a) - timeOf(b)).at(-1);
  const json = latest === undefined ? undefined : await peekJson(latest);
  return json?.version === 1 && Array.isArray(json.names) ? json.names.map(String) : [];
}

export async function removeRosters(folder: string): Promise<void> {
  for (const path of await rostersIn(folder)) await removeFile(path);
}

async function rostersIn(folder: string): Promise<string[]> {
  const names = await namingFile(folder, 'read', () => readdir(folder));
  return names.filter((name) => ROSTER_NAME.test(name)).map((name) => join(folder, name));
}

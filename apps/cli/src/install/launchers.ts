import { readFileSync, realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { checkTarget, namingFile, prepareFolder, writeFileAtomic } from '@rbf/io/internal';

/** Every file that is installed says this in a comment, by which it is known as ours to replace. */
const MARK = 'Written by rbf install';

/** Node.js and this program by their full paths, since a host's PATH is seldom the shell's. */
export function rbfCommand(): string[] {
  return [process.execPath, realpathSync(process.argv[1])];
}

/** Makes the folder, and replaces an earlier install. Someone else's file is replaced only with `force`. */
export async function installFile(path: string, text: string, force?: boolean): Promise<void> {
  await prepareFolder(dirname(path));
  await namingFile(path, 'written', async () => {
    await checkTarget(path, { force, isOurs: () => Promise.resolve(readFileSync(path, 'utf8').includes(MARK)) });
  });
  await writeFileAtomic(path, text);
}

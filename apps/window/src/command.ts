import { dirname, sep } from 'node:path';
import { DRIZZLE_SCALE } from './choices.ts';
import type { Choices } from './protocol.ts';

/** The `rbf stack` that does what the choices say, for PowerShell on Windows and a POSIX shell elsewhere. */
export function commandFor(choices: Choices, images: readonly string[], platform: string = process.platform): string {
  const { inputs, output, kinds, excluded, drizzle, mosaic, comet } = choices;
  const corrections = [...new Set(Object.values(kinds))].flatMap((kind) => {
    const files = Object.keys(kinds).filter((file) => kinds[file] === kind);
    return withFolders(files, images).flatMap((path) => ['--kind', `${kind}=${path}`]);
  });
  const words = [
    ...['rbf', 'stack', ...inputs, '-o', output],
    ...corrections,
    ...withFolders(excluded, images).flatMap((path) => ['--exclude', path]),
    ...(drizzle ? ['--drizzle', '--scale', String(DRIZZLE_SCALE)] : []),
    ...(mosaic ? ['--framing', 'union'] : []),
    ...(comet === true ? ['--comet'] : comet ? ['--reference', comet.file, '--comet', comet.place.join(',')] : []),
  ];
  return words.map(platform === 'win32' ? quoteForWindows : quoteForShell).join(' ');
}

/** A folder stands for its files where all the images under it are among them. */
function withFolders(files: readonly string[], images: readonly string[]): string[] {
  const chosen = new Set(files);
  const isWhole = (folder: string): boolean =>
    images.every((image) => chosen.has(image) || !image.startsWith(folder.endsWith(sep) ? folder : folder + sep));
  const folders = new Set([...new Set(files.map(dirname))].filter(isWhole));
  return [...folders, ...files.filter((file) => !folders.has(dirname(file)))];
}

function quoteForShell(word: string): string {
  return /^[\w./=,+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Double quotes serve cmd too, but PowerShell expands $ and ` in them, and takes curly quotes for straight ones. */
function quoteForWindows(word: string): string {
  if (/^[\w.:\\-]+$/.test(word)) return word;
  return /[$`“”„]/.test(word) ? `'${word.replace(/['‘’‚‛]/g, '$&$&')}'` : `"${word}"`;
}

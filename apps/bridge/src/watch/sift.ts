import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { ImageInfo } from '@rbf/io';
import { classifyFrame, imageStem, isImageName, isPicture, previewTest } from '@rbf/io/internal';

/** Hidden files, the lock files of editors, and the folders of recycle bins and of a NAS's thumbnails. */
const HIDDEN = /^[.~$@#]/;
/** N.I.N.A. before 3.2 writes under a GUID and then renames the file. */
const TEMPORARY = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$|[._](tmp|temp|part|partial)$|^(tmp|temp)$/i;
const CALIBRATION_KINDS = ['dark', 'dark-flat', 'flat', 'bias'];

export function isHidden(name: string): boolean {
  return HIDDEN.test(name);
}

/** Judged by the name alone. */
export function mayBeFrame(file: string): boolean {
  const name = basename(file);
  return isImageName(name) && !isHidden(name) && !TEMPORARY.test(imageStem(name));
}

/** What a complete image is, in words, if it is no light frame, and whether it serves to calibrate those. */
export function notALight(file: string, info: ImageInfo): { description: string; calibrates?: boolean } | undefined {
  if (isPicture({ file, info })) {
    const beside = readdirSync(dirname(file)).map((name) => ({ file: join(dirname(file), name) }));
    if (previewTest(beside)({ file, info })) return { description: 'a thumbnail or preview' };
  }
  const { kind, description } = classifyFrame(file, info);
  if (kind !== 'light') return { description, calibrates: CALIBRATION_KINDS.includes(kind) };
  return info.frameCount > 1 ? { description: 'a video or cube, which is for "rbf register"' } : undefined;
}

import { readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { cardNumber, formatOfName, type ImageInfo } from '@rbf/io';
import { imageStem, isCameraRawName } from '@rbf/io/internal';

/** Hidden files, the lock files of editors, and the folders of recycle bins and of a NAS's thumbnails. */
const HIDDEN = /^[.~$@#]/;
/** N.I.N.A. before 3.2 writes under a GUID and then renames the file. */
const TEMPORARY = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$|[._](tmp|temp|part|partial)$|^(tmp|temp)$/i;
const CALIBRATION = '(master[ _-]?)?(dark[ _-]?flat|flat[ _-]?dark|dark|flat|bias|offset)(e?s)?';
const CALIBRATION_FOLDER = new RegExp(`^${CALIBRATION}$`, 'i');
const CALIBRATION_FILE = new RegExp(`^${CALIBRATION}([ _-]*\\d|$)`, 'i');

export function isHidden(name: string): boolean {
  return HIDDEN.test(name);
}

/** Judged by the name alone. Camera raw files pass, so that the user hears why they are not registered. */
export function mayBeFrame(file: string): boolean {
  const name = basename(file);
  return (
    (formatOfName(name) !== undefined || isCameraRawName(name)) && !isHidden(name) && !TEMPORARY.test(imageStem(name))
  );
}

export function isPicture({ metadata }: ImageInfo): boolean {
  return metadata.format === 'jpeg' || metadata.format === 'png';
}

/** What a complete image is, in words, if it is no light frame. The header outranks the names. */
export function reasonToSkip(file: string, info: ImageInfo): string | undefined {
  const folder = basename(dirname(file));
  if (info.writtenByRbf) return 'an output of rbf';
  if (info.kind !== undefined && info.kind !== 'light') return `a ${info.kind} frame`;
  // N.I.N.A. calls these lights in the header.
  if (/^snapshots?$/i.test(folder)) return 'a snapshot';
  if (!info.kind && (CALIBRATION_FOLDER.test(folder) || CALIBRATION_FILE.test(imageStem(basename(file))))) {
    return 'a calibration frame, by its name';
  }
  if (info.frameCount > 1) return 'a video or cube, which is for "rbf register"';
  if ((cardNumber(info.metadata.cards, 'STACKCNT') ?? 1) > 1) return 'a stack';
  return isPicture(info) && isPreview(file) ? 'a thumbnail or preview' : undefined;
}

/** Smart telescopes save a JPEG or PNG beside each frame, under its name or with a suffix. */
function isPreview(file: string): boolean {
  const stem = imageStem(basename(file));
  if (/(^|[^a-z])(thn|thumb(nail)?s?|preview)$/i.test(stem)) return true;
  const isOriginal = (name: string): boolean => /^(fits|xisf|tiff)$/.test(formatOfName(name) ?? '');
  return readdirSync(dirname(file)).some((name) => isOriginal(name) && imageStem(name) === stem);
}

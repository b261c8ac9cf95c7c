import { basename, resolve } from 'node:path';
import { FileError } from '@rbf/io';
import {
  classifyFrame,
  exposureSeconds,
  type FrameClass,
  isImageName,
  isPicture,
  previewTest,
  realPath,
} from '@rbf/io/internal';
import { copiesAmong } from './copies.ts';
import { findFiles, type FoundFile } from './find-files.ts';
import { laterMaster } from './master-version.ts';
import { settingsOf } from './settings.ts';
import type { NightFrame, PlannedKind, PlanOptions, SkippedFile } from './types.ts';

export interface SortedFrame extends NightFrame {
  readonly root: string;
  readonly kind: PlannedKind;
  readonly master: boolean;
  /** Whether the caller said what it is. */
  readonly given: boolean;
  /** Whether its header and its name disagree. */
  readonly doubtful: boolean;
}

export interface Classified extends FoundFile {
  readonly is?: FrameClass;
  readonly given?: PlannedKind;
}

const LIBRARIES = { darks: 'dark', flats: 'flat', biases: 'bias' } as const;
export const PLANNED_KINDS: readonly string[] = ['light', 'dark', 'dark-flat', 'flat', 'bias'] satisfies PlannedKind[];

/** Every frame of the inputs and libraries with its kind, and the files that are none. */
export async function sortFiles(
  inputs: readonly string[],
  options: PlanOptions,
): Promise<{ frames: SortedFrame[]; skipped: SkippedFile[] }> {
  const files = await classifyFiles(inputs, options);
  const overrule = new Map(Object.entries(options.overrule ?? {}).map(([file, kind]) => [resolve(file), kind]));
  const looksLikePreview = previewTest(files);
  // A folder with nothing but such pictures was named for their sake.
  const hasOthers = files.some((file) => file.info && !looksLikePreview(file));
  const isThumbnail = (file: Classified): boolean => hasOthers && looksLikePreview(file);
  const isFinished = finishedPictureTest(files);
  const isPreview = (file: Classified): boolean => isThumbnail(file) || isFinished(file);
  const isLight = (file: Classified): boolean => !file.given && file.is?.kind === 'light';
  const hasLights = files.some((file) => isLight(file) && !file.is?.named && !isPreview(file));
  // Finished panels of a mosaic, or registered frames, are stacked if they were given for their own sake.
  const standIn = hasLights
    ? undefined
    : (['output', 'stack'] as const).find((kind) => files.some(({ is }) => is?.kind === kind));

  const frames: SortedFrame[] = [];
  const skipped: SkippedFile[] = [];
  for (const found of files) {
    const { file, root, named, info, is, error } = found;
    const ruling = overrule.get(file);
    const skip = (kind: SkippedFile['kind'], reason: string): void => void skipped.push({ file, kind, reason });
    const tooNew = info && laterMaster(info);
    if (typeof ruling === 'object') skip(ruling.unreadable ? 'unreadable' : 'left-out', ruling.skip);
    else if (tooNew) skip('unreadable', tooNew);
    else if (!info || !is) {
      const isImage = named || isImageName(file) || error?.code === 'unreadable';
      if (error && isImage && error.code !== 'not-an-image') skip('unreadable', error.reason);
      else skip('not-an-image', 'not an image');
    } else if (!ruling && !named && isThumbnail(found)) skip('preview', 'a thumbnail or preview');
    else if (!ruling && !named && isFinished(found)) skip('preview', 'a finished picture or a screenshot');
    else {
      const given = ruling ?? found.given;
      const isWanted = is.kind === standIn && !/^(coverage|rejection|weight)/.test(basename(file));
      const own = PLANNED_KINDS.includes(is.kind)
        ? (is.kind as PlannedKind)
        : isWanted || (named && !hasLights)
          ? 'light'
          : undefined;
      const kind = given ?? (hasLights ? is.named : undefined) ?? own;
      if (!kind) skip(is.kind === 'stack' || is.kind === 'output' ? is.kind : 'left-out', is.description);
      else {
        // A calibration frame that is only corrected joins the others of its kind, and does not go before them.
        const isGiven = !!(kind === 'light' ? given : found.given);
        const frame = { file, root, info, kind, settings: settingsOf(file, info, root), given: isGiven };
        const sorted = { ...frame, master: is.master || is.kind === 'stack', doubtful: !given && !!is.named };
        if (info.frameCount === 1) frames.push(sorted);
        else
          for (let frameIndex = 0; frameIndex < info.frameCount; frameIndex++) frames.push({ ...sorted, frameIndex });
      }
    }
  }
  const copies = await copiesAmong(frames);
  const copied = new Set(copies.map(({ file }) => file));
  return { frames: frames.filter(({ file }) => !copied.has(file)), skipped: [...skipped, ...copies] };
}

/** Tells a screenshot, a snap of the telescope or an edited result, where the lights are what a camera wrote. */
function finishedPictureTest(files: readonly Classified[]): (file: Classified) => boolean {
  const isTimed = ({ info }: Classified): boolean => exposureSeconds(info?.metadata.cards ?? []) !== undefined;
  const lights = files.filter((file) => !file.given && file.is?.kind === 'light');
  const cameras = lights.filter((file) => !isPicture(file) && (file.is?.by === 'header' || isTimed(file)));
  const formats = new Set(cameras.map(({ info }) => info?.metadata.format));
  return (file) => {
    const format = file.info?.metadata.format;
    if (file.given || file.is?.by !== 'default' || formats.size === 0 || formats.has(format)) return false;
    return isPicture(file) || (!isTimed(file) && (format === 'tiff' || format === 'xisf'));
  };
}

/** Each file once, those of the libraries first. */
export async function classifyFiles(inputs: readonly string[], options: PlanOptions): Promise<Classified[]> {
  const find = async (paths: readonly string[]): Promise<Classified[]> =>
    (await findFiles(paths, options)).map((each) => ({
      ...each,
      is: each.info && classifyFrame(each.file, each.info, each.root),
    }));
  const claimed: Classified[] = [];
  const others: Classified[] = [];
  for (const [option, kind] of Object.entries(LIBRARIES)) {
    for (const path of options[option as keyof typeof LIBRARIES] ?? []) {
      const library = await find([path]);
      if (!library.some(({ info }) => info))
        throw library.find(({ error }) => error?.code !== 'not-an-image')?.error ?? emptyLibrary(path, option);
      // A library that says which of its files are of this kind is believed about the others too.
      const isOfKind = ({ is }: Classified): boolean =>
        is?.kind === kind || (kind !== 'flat' && is?.kind === 'dark-flat');
      const isMixed = library.some(isOfKind);
      for (const file of library) {
        if (isOfKind(file)) claimed.push({ ...file, given: file.is?.kind as PlannedKind });
        else if (!isMixed || file.is?.named === kind) claimed.push({ ...file, given: kind });
        else if (file.is?.kind !== 'light') others.push(file);
      }
    }
  }
  const seen = new Set<string>();
  return [...claimed, ...(await find(inputs)), ...others].filter(({ file }) => {
    // A link under another name is left for `copiesAmong`, which says so.
    const identity = `${basename(file)} ${realPath(file)}`;
    return !seen.has(identity) && seen.add(identity);
  });
}

function emptyLibrary(path: string, what: string): FileError {
  return new FileError(path, 'not-an-image', `holds no images, and was given for the ${what}. Check the path.`);
}

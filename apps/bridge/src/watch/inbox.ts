import { FileError, type ImageInfo, inspectImage } from '@rbf/io';
import { exposureTime, isPicture, namingFile } from '@rbf/io/internal';
import { digest } from '@rbf/register/internal';
import { probe, stampOf } from './files.ts';
import { notify, type WatchOptions } from './options.ts';
import { mayBeFrame, notALight } from './sift.ts';

/** Milliseconds for which a file must stay the same. The header says when a file is whole, so little is needed. */
const STEADY = 40;
/** The same for a file that may not be what it seems: one with holes or no padding, or a preview ahead of its frame. */
const STEADY_IF_DOUBTFUL = 5000;
/** After this many milliseconds with no change, a file that cannot be read is not merely being written. */
const PATIENCE = 30_000;
/** Milliseconds between looks at a file that is not whole yet. */
const RETRY = 250;
const FITS_BLOCK_BYTES = 2880;

const BY_NUMBER = new Intl.Collator('en', { numeric: true });

/** A complete light frame. */
export interface Arrival {
  readonly file: string;
  readonly stamp: string;
  readonly fingerprint: string;
  readonly time?: string;
}

interface Waiting {
  readonly stamp: string;
  /** When it was first seen with this stamp. */
  readonly since: number;
}

/** Holds files from when they are first seen until they are complete. */
export class Inbox {
  readonly #options: WatchOptions;
  readonly #waiting = new Map<string, Waiting | undefined>();
  /** The stamps of the files that have been handed on, skipped or given up. */
  readonly #settled: Map<string, string>;
  /** Files that could not be opened for a long time. They are tried until they can, but not mentioned again. */
  readonly #locked = new Set<string>();
  readonly #onCalibration?: (file: string) => void;
  #wake?: () => void;
  #hasNews = false;

  constructor(
    done: readonly Pick<Arrival, 'file' | 'stamp'>[],
    options: WatchOptions,
    onCalibration?: (file: string) => void,
  ) {
    this.#onCalibration = onCalibration;
    this.#settled = new Map(done.map(({ file, stamp }) => [file, stamp]));
    this.#options = options;
  }

  /** Whether some file may yet become a frame. */
  get isExpecting(): boolean {
    return [...this.#waiting.keys()].some((file) => !this.#locked.has(file));
  }

  /** Whether the file is news. */
  offer(file: string, stamp?: string): boolean {
    if (!mayBeFrame(file) || this.#waiting.has(file) || (stamp && stamp === this.#settled.get(file))) return false;
    this.#waiting.set(file, undefined);
    this.#hasNews = true;
    this.#wake?.();
    return true;
  }

  /** Takes back a frame whose pixels could not be read. */
  reject({ file }: Arrival, error: unknown): void {
    const { message } = error instanceof FileError ? error : new Error(`${file}: rbf failed on it (${String(error)}).`);
    const willPass = error instanceof FileError && error.code === 'unreadable' && !this.#locked.has(file);
    if (!willPass) return notify(this.#options, `${message} It will be tried again if it changes.`);
    this.#locked.add(file);
    this.#settled.delete(file);
    this.offer(file);
  }

  /** Resolves when it is worth calling `take` again. */
  async rest(): Promise<void> {
    const isFresh = [...this.#waiting.values()].some((seen) => !seen || performance.now() - seen.since < RETRY);
    if (this.#hasNews) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, isFresh ? STEADY : RETRY);
      this.#wake = () => resolve(clearTimeout(timer));
    });
  }

  /** The frames that have become complete, in the order of time. */
  async take(now: number = performance.now()): Promise<Arrival[]> {
    this.#hasNews = false;
    const arrivals: Arrival[] = [];
    for (const [file, seen] of [...this.#waiting]) {
      const stamp = await stampOf(file);
      if (stamp === undefined || stamp === this.#settled.get(file)) this.#waiting.delete(file);
      else if (stamp !== seen?.stamp) this.#waiting.set(file, { stamp, since: now });
      else if (now - seen.since >= STEADY) arrivals.push(...(await this.#examine(file, stamp, now - seen.since)));
    }
    return arrivals.sort((a, b) => (a.time ?? '').localeCompare(b.time ?? '') || BY_NUMBER.compare(a.file, b.file));
  }

  async #examine(file: string, stamp: string, steadyFor: number): Promise<Arrival[]> {
    const settle = (message?: string): void => {
      this.#waiting.delete(file);
      this.#settled.set(file, stamp);
      if (message) notify(this.#options, message);
    };
    try {
      const info = await inspectImage(file, { bayer: this.#options.bayer });
      const other = await namingFile(file, 'read', () => Promise.resolve(notALight(file, info)));
      if (other) {
        settle(
          `Skipped ${file}: ${other.description}${other.calibrates ? ', which serves to calibrate the stacks' : ''}.`,
        );
        if (other.calibrates) this.#onCalibration?.(file);
        return [];
      }
      const { pixels, hasHoles, size } = await namingFile(file, 'read', () => probe(file, info));
      const isDoubtful = hasHoles || isPicture({ file, info }) || lacksPadding(file, info, size);
      if (isDoubtful && steadyFor < STEADY_IF_DOUBTFUL) return [];
      settle();
      const time = exposureTime(info.metadata.cards);
      return [{ file, stamp, time, fingerprint: digest([pixels, time]) }];
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      if (error.code === 'camera-raw') settle(error.message);
      else if (steadyFor < PATIENCE) return [];
      else if (error.code !== 'unreadable') settle(`${error.message} It will be tried again if it changes.`);
      else if (!this.#locked.has(file) && this.#locked.add(file)) notify(this.#options, error.message);
      return [];
    }
  }
}

function lacksPadding(file: string, { metadata }: ImageInfo, size: number): boolean {
  return metadata.format === 'fits' && !/\.gz$/i.test(file) && size % FITS_BLOCK_BYTES !== 0;
}

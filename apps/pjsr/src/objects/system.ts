import { performance } from 'node:perf_hooks';
import process from 'node:process';
import { job } from '../runtime.ts';
import { BUILD, compareVersions, PLATFORM, VERSION } from '../version.ts';
import { warnOnce } from './console.ts';
import { processEvents } from './external-process.ts';
import { format } from './format.ts';

/** The words after the script's name on the command line. */
export const jsArguments: string[] = job.args;

export function msleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Number(milliseconds) || 0);
}

export function sleep(seconds: number): void {
  msleep(1000 * seconds);
}

/** Empty if it is not set. */
export function getEnvironmentVariable(name: string): string {
  return process.env[name] ?? '';
}

export class CoreApplication {
  static readonly versionMajor: number = VERSION[0];
  static readonly versionMinor: number = VERSION[1];
  static readonly versionRelease: number = VERSION[2];
  static readonly versionRevision: number = 0;
  static readonly versionBuild: number = BUILD;
  static readonly platform: string = { MSWINDOWS: 'Windows', MACOSX: 'macOS' }[PLATFORM] ?? 'Linux';
  static processEvents: typeof processEvents = processEvents;

  /** Only warns: whatever a script really lacks fails by name. */
  static ensureMinimumVersion(...version: number[]): void {
    if (compareVersions(VERSION, version) >= 0) return;
    warnOnce(`The script asks for PixInsight ${version.join('.')}, and rbf follows ${VERSION.join('.')}.`);
  }
}

/** Where the V8 dialect keeps what used to be global. */
export class System {
  static getEnvironmentVariable: typeof getEnvironmentVariable = getEnvironmentVariable;
  static msleep: typeof msleep = msleep;
  static sleep: typeof sleep = sleep;
}

export class ElapsedTime {
  #start = performance.now();

  /** In seconds. */
  get value(): number {
    return (performance.now() - this.#start) / 1000;
  }

  get text(): string {
    const seconds = this.value;
    if (seconds < 1) return format('%.3f ms', 1000 * seconds);
    return seconds < 60 ? format('%.3f s', seconds) : format('%02d:%05.2f', seconds / 60, seconds % 60);
  }

  reset(): void {
    this.#start = performance.now();
  }

  toString(): string {
    return this.text;
  }
}

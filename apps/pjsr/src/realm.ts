import { median } from '@rbf/core';
import * as globals from './globals.ts';
import { CLASSIC_CONSTANTS } from './objects/constants.ts';
import { midtones } from './pixel-math/functions.ts';
import { ProcessInstance, withCopying } from './processes/process.ts';

/** Scripts that also run under Node's test tools look for these to tell where they are. */
const NODE_GLOBALS = ['process', 'global', 'crypto', 'navigator', 'performance'];

const STRING_METHODS = {
  isEmpty(this: string): boolean {
    return this.length === 0;
  },
  contains(this: string, part: string): boolean {
    return this.includes(part);
  },
};

const MATH_METHODS = {
  range: (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value)),
  rad: (degrees: number): number => (degrees * Math.PI) / 180,
  deg: (radians: number): number => (radians * 180) / Math.PI,
  roundTo: (value: number, digits: number): number => Math.round(value * 10 ** digits) / 10 ** digits,
  mtf: midtones,
  median: (values: ArrayLike<number>): number => median(Array.from(values)),
};

/** Turns this thread's global scope into PixInsight's. A script may declare any of the names for itself. */
export function prepareRealm(): void {
  for (const name of NODE_GLOBALS) Reflect.deleteProperty(globalThis, name);
  const processes = Object.entries(globals).flatMap(([name, value]) =>
    isProcess(value) ? [[name, withCopying(value)] as const] : [],
  );
  provide(globalThis, { ...CLASSIC_CONSTANTS, ...globals, ...Object.fromEntries(processes) });
  provide(String.prototype, STRING_METHODS);
  provide(Math, MATH_METHODS);
}

function isProcess(value: unknown): value is new () => ProcessInstance {
  return typeof value === 'function' && value.prototype instanceof ProcessInstance;
}

function provide(target: object, members: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(members)) {
    Object.defineProperty(target, name, { value, writable: true, configurable: true });
  }
}

import { Buffer } from 'node:buffer';
import { dirname } from 'node:path';
import { call, job } from '../runtime.ts';
import { ByteArray } from './byte-array.ts';
import { DataType } from './constants.ts';
import { File } from './file.ts';
import { View } from './window.ts';

type Value = string | number | boolean;

const SETTINGS_VERSION = 1;

function load(): Map<string, Value> {
  if (!File.exists(job.settingsFile)) return new Map();
  const text = File.readTextFile(job.settingsFile);
  try {
    const { version, values } = JSON.parse(text) as { version: number; values: Record<string, Value> };
    if (version === SETTINGS_VERSION) return new Map(Object.entries(values));
  } catch {
    // Reported below.
  }
  throw new Error(`${job.settingsFile} is damaged, or from a later rbf. Mend or remove it.`);
}

function save(values: Iterable<[string, Value]>): void {
  const text = JSON.stringify({ version: SETTINGS_VERSION, values: Object.fromEntries(values) }, null, 2);
  File.createDirectory(dirname(job.settingsFile));
  call('writeFileAtomic', job.settingsFile, `${text}\n`);
}

function isTrue(value: unknown): boolean {
  return Boolean(value) && value !== 'false' && value !== '0';
}

function convert(value: Value, dataType: number): Value {
  if (dataType === DataType.Boolean) return isTrue(value);
  if (dataType <= DataType.UInt64) return Math.trunc(Number(value));
  return dataType <= DataType.Double ? Number(value) : String(value);
}

/** Values that last from one run to the next. All scripts share them. */
export class Settings {
  static lastReadOK = false;

  /** Null if there is no such key. */
  static read(key: string, dataType: number): Value | ByteArray | null {
    const value = load().get(key);
    Settings.lastReadOK = value !== undefined;
    if (value === undefined) return null;
    return dataType === DataType.ByteArray
      ? new ByteArray(Buffer.from(String(value), 'base64'))
      : convert(value, dataType);
  }

  static write(key: string, dataType: number, value: Value | ByteArray): void {
    save(load().set(key, value instanceof ByteArray ? value.bytes.toString('base64') : convert(value, dataType)));
  }

  /** Also removes the keys under `key/`. */
  static remove(key: string): void {
    save([...load()].filter(([name]) => name !== key && !name.startsWith(key.replace(/\/?$/, '/'))));
  }
}

const parameters = new Map<string, string>();

/** A script's own named values. It starts with none, as one that is run from PixInsight's command line does. */
export class Parameters {
  static readonly isViewTarget: boolean = false;
  static readonly isGlobalTarget: boolean = false;
  static readonly targetView: View = new View();

  static has = (id: string): boolean => parameters.has(id);
  static set = (id: string, value: Value): void => void parameters.set(id, String(value));
  static remove = (id: string): void => void parameters.delete(id);
  static clear = (): void => parameters.clear();
  static get = (id: string): string => parameters.get(id) ?? '';
  static getString = (id: string): string => Parameters.get(id);
  static getBoolean = (id: string): boolean => isTrue(Parameters.get(id));
  static getInteger = (id: string): number => Math.trunc(Parameters.getReal(id));
  static getUInt = (id: string): number => Parameters.getInteger(id);
  static getReal = (id: string): number => {
    const value = Number(Parameters.get(id));
    if (Number.isNaN(value)) throw new Error(`The parameter ${id} is not a number: ${Parameters.get(id)}`);
    return value;
  };
}

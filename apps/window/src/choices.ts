import { accessSync, constants, existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { checkTarget, formatJson, laterVersion, peekJson, writeFileAtomic } from '@rbf/io/internal';
import type { StackOptions } from '@rbf/stack';
import { PLANNED_KINDS } from '@rbf/stack/internal';
import type { Choices, CometPlace } from './protocol.ts';

/** In the output folder, so that a night opens again as it was left. */
const SAVED = { name: '.rbf-window.json', version: 1 };
/** Output pixels for each of the sensor's. Drizzle is for frames whose stars are too small for their pixels. */
export const DRIZZLE_SCALE = 2;

export const NO_CHOICES: Choices = {
  inputs: [],
  output: '',
  kinds: {},
  excluded: [],
  drizzle: false,
  mosaic: false,
  comet: false,
};

/** Undefined if it is anything else. */
export function parseChoices(value: unknown): Choices | undefined {
  const { inputs, output, kinds, excluded, drizzle, mosaic, comet } = (value ?? {}) as Choices;
  const areTexts = (list: unknown): boolean => Array.isArray(list) && list.every((each) => typeof each === 'string');
  const isPlace = (given: CometPlace | null): boolean =>
    typeof given?.file === 'string' && Array.isArray(given.place) && given.place.filter(Number.isFinite).length === 2;
  const isSound =
    [inputs, excluded, [output]].every(areTexts) &&
    [drizzle, mosaic].every((each) => typeof each === 'boolean') &&
    (typeof comet === 'boolean' || isPlace(comet)) &&
    kinds instanceof Object &&
    Object.values(kinds).every((kind) => PLANNED_KINDS.includes(kind));
  return isSound ? { inputs, output, kinds, excluded, drizzle, mosaic, comet } : undefined;
}

export function stackOptions({ output, kinds, excluded, drizzle, mosaic, comet }: Choices): StackOptions {
  const skipped = Object.fromEntries(excluded.map((file) => [file, { skip: 'left out on request' }]));
  return {
    output,
    overrule: { ...kinds, ...skipped },
    ...(drizzle && { drizzle, scale: DRIZZLE_SCALE }),
    ...(mosaic && { framing: 'union' }),
    ...(comet && (comet === true ? { comet } : { reference: comet.file, comet: comet.place })),
  };
}

export async function saveChoices(choices: Choices): Promise<void> {
  const path = join(choices.output, SAVED.name);
  await checkTarget(path, { isOurs: async () => !(await laterVersion(path)) });
  await writeFileAtomic(path, formatJson({ version: SAVED.version, ...choices }));
}

export async function savedChoices(output: string): Promise<Choices | undefined> {
  const saved = await peekJson(join(output, SAVED.name));
  return saved?.version === SAVED.version ? parseChoices({ ...saved, output }) : undefined;
}

/** Those with which this folder was last stacked, or else none, with an output folder that holds nothing yet. */
export async function choicesFor(folder: string): Promise<Choices> {
  const parent = dirname(folder) !== folder && isWritable(dirname(folder)) ? dirname(folder) : homedir();
  for (let number = 1; ; number++) {
    const output = join(parent, `${basename(folder) || 'rbf'}-result${number > 1 ? `-${number}` : ''}`);
    if (!existsSync(output)) return { ...NO_CHOICES, inputs: [folder], output };
    const saved = await savedChoices(output);
    if (saved?.inputs[0] === folder) return saved;
  }
}

function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

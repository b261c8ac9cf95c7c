import { readFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { fullPath } from '../paths.ts';
import { messageOf, type Place, ScriptError } from '../script-error.ts';
import { decodeText, LINE_END } from '../text.ts';
import { BUILD, PLATFORM, VERSION } from '../version.ts';
import { translateClassic } from './classic.ts';
import { CONDITIONS, holds } from './conditions.ts';
import { Macros } from './macros.ts';
import { splitAtDirectives } from './pieces.ts';
import { countLineEnds } from './tokens.ts';

export type Dialect = 'classic' | 'v8';

/** A script with all its includes, as plain JavaScript. */
export interface Program {
  readonly code: string;
  /** Where each line of `code` came from. */
  readonly places: readonly Place[];
  readonly dialect: Dialect;
}

interface Assembly {
  code: string;
  dialect: Dialect;
  readonly places: Place[];
  readonly macros: Macros;
  readonly warn: (place: Place, text: string) => void;
}

interface Block {
  readonly place: Place;
  taken: boolean;
  hasElse: boolean;
}

/** Far more than any real script nests, so only a loop of includes gets here. */
const DEEPEST_INCLUDE = 64;

export function preprocess(path: string, warn: Assembly['warn']): Program {
  const file = fullPath(path);
  const macros = new Macros();
  const version = VERSION.map((part) => String(part).padStart(2, '0')).join('.');
  for (const definition of [`__PI_PLATFORM__ ${PLATFORM}`, `__PI_VERSION__ ${version}`, `__PI_BUILD__ ${BUILD}`]) {
    macros.define(definition, { file });
  }
  const assembly: Assembly = { code: '', dialect: 'classic', places: [], macros, warn };
  addFile(assembly, file, []);
  const { code, places, dialect } = assembly;
  return { code: dialect === 'classic' ? translateClassic(code) : code, places, dialect };
}

/** `includers` are the `#include` lines that led here. */
function addFile(assembly: Assembly, file: string, includers: readonly Place[]): void {
  const blocks: Block[] = [];
  for (const { line, code, directive } of splitAtDirectives(readSource(file, includers.at(-1)))) {
    const active = blocks.every((block) => block.taken);
    if (active) {
      const text = assembly.macros.expand(code, { file, line }).replace(/\n?$/, '\n');
      assembly.code += text;
      for (let i = 0, count = countLineEnds(text); i < count; i++) assembly.places.push({ file, line: line + i });
    }
    if (!directive) break;
    const { name, text } = directive;
    const place = { file, line: directive.line };
    if (CONDITIONS.includes(name)) {
      blocks.push({ place, taken: active && holds(name, text, assembly.macros, place), hasElse: false });
    } else if (name === 'else' || name === 'endif') {
      const block = blocks.pop();
      if (!block || (name === 'else' && block.hasElse)) throw new ScriptError(place, `This #${name} has no #if.`);
      if (name === 'else') blocks.push({ ...block, taken: !block.taken, hasElse: true });
    } else if (active && name === 'include') {
      include(assembly, text, place, includers);
    } else if (active) {
      obey(assembly, name, text, place);
    }
  }
  if (blocks.length > 0) throw new ScriptError(blocks[blocks.length - 1].place, 'This condition has no #endif.');
}

/** Whatever is not named here describes a menu entry. */
function obey(assembly: Assembly, name: string, text: string, place: Place): void {
  if (name === 'define') assembly.macros.define(text, place);
  if (name === 'undef') assembly.macros.remove(text);
  if (name === 'warning') assembly.warn(place, text);
  if (name === 'error') throw new ScriptError(place, text || '#error');
  if (name === 'engine') {
    if (!/^(sm|v8(-\w+)?)$/.test(text)) throw new ScriptError(place, `There is no engine "${text}". Use v8 or sm.`);
    assembly.dialect = text === 'sm' ? 'classic' : 'v8';
  }
}

function include(assembly: Assembly, text: string, place: Place, includers: readonly Place[]): void {
  const [, own, system] = /^(?:"([^"]+)"|<([^>]+)>)/.exec(text) ?? [];
  if (own === undefined && system === undefined) throw new ScriptError(place, '#include needs "a file" or <a header>.');
  if (/^pjsr\/\w+\.jsh$/.test(own ?? system)) {
    // What we have of the standard headers is built in. A name that we lack fails where it is used.
    return assembly.macros.define(`__PJSR_${basename(own ?? system, '.jsh')}_jsh`, place);
  }
  if (own === undefined) {
    throw new ScriptError(
      place,
      `<${system}> is part of PixInsight. Put a copy beside the script and name it in quotes.`,
    );
  }
  if (includers.length >= DEEPEST_INCLUDE)
    throw new ScriptError(place, `"${own}" includes itself. Guard it with #ifndef.`);
  addFile(assembly, fullPath(dirname(place.file), own), [...includers, place]);
}

function readSource(file: string, includer: Place | undefined): string {
  try {
    return decodeText(readFileSync(file)).replace(LINE_END, '\n');
  } catch (error) {
    const causes: Record<string, string> = {
      ENOENT: 'does not exist. Check the path.',
      EISDIR: 'is a folder, not a script.',
    };
    const cause = causes[(error as NodeJS.ErrnoException).code ?? ''] ?? `cannot be read (${messageOf(error)}).`;
    throw new ScriptError(includer ?? { file }, includer ? `The included file ${file} ${cause}` : cause);
  }
}

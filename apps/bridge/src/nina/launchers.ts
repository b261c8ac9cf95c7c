export interface LauncherOptions {
  /** The program and its arguments, with full paths: N.I.N.A. searches no PATH and sets no working folder. */
  readonly command: readonly string[];
  /** Where the command's output goes, since N.I.N.A. 3.2 keeps none. */
  readonly log: string;
  readonly windows: boolean;
}

const MARK = 'Written by rbf install nina. Run that again if Node.js or rbf moves.';

/** The text of a `.cmd` or shell file for N.I.N.A.'s External Script instruction. It ends with the command's exit code. */
export function ninaLauncher({ command, log, windows }: LauncherOptions): string {
  const unfit = [...command, log].find((word) => (windows ? /["\p{Cc}]/u : /\p{Cc}/u).test(word));
  if (unfit !== undefined)
    throw new RangeError(
      `${JSON.stringify(unfit)} has a quote or control character, which a launcher cannot hold. Rename it.`,
    );
  const quote = windows ? quoteForCmd : quoteForShell;
  const line = `${command.map(quote).join(' ')} >> ${quote(log)} 2>&1`;
  if (!windows) return ['#!/bin/sh', `# ${MARK}`, `exec ${line}`, ''].join('\n');
  // Code page 65001 makes cmd read the lines after it as UTF-8.
  const setup = ['@echo off', `rem ${MARK}`, 'setlocal DisableDelayedExpansion', 'chcp 65001 >nul'];
  return [...setup, line, 'exit /b %errorlevel%', ''].join('\r\n');
}

/** A percent sign is special even in quotes, and a backslash would escape the closing quote. */
function quoteForCmd(word: string): string {
  return `"${word.replaceAll('%', '%%').replace(/\\+$/, '$&$&')}"`;
}

function quoteForShell(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

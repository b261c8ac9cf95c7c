export interface Command {
  readonly program: string;
  readonly args: readonly string[];
  /** The arguments are quoted already, and go on as they are. */
  readonly isQuoted: boolean;
}

/** What starts a program. Windows runs a `.bat` or `.cmd` file only through cmd.exe, which has its own quoting. */
export function commandFor(program: string, args: readonly string[], platform: string): Command {
  if (platform !== 'win32' || !/\.(bat|cmd)$/i.test(program)) return { program, args, isQuoted: false };
  const line = [program.replaceAll('/', '\\'), ...args].map(quoted).join(' ');
  // With /s, cmd.exe takes off the outer quotes and no others.
  return { program: 'cmd.exe', args: ['/d', '/v:off', '/s', '/c', `"${line}"`], isQuoted: true };
}

/** Quotes make `&`, `|` and the like plain. Only `%` stays special in them, so it stands outside, escaped. */
function quoted(word: string): string {
  if (/[\r\n]/.test(word)) throw new RangeError('a batch file cannot be given a line break');
  return /^[\w./\\:+@-]+$/.test(word) ? word : `"${word.replaceAll('"', '""').replaceAll('%', '"^%"')}"`;
}

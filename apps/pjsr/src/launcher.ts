import { readFileSync } from 'node:fs';

export interface LauncherOptions {
  /** The full paths of Node.js and of the file that is `rbf`. PixInsight's PATH is seldom the shell's. */
  readonly command: readonly string[];
  /** Select the V8 engine, which came with PixInsight 1.9.4. Default false. */
  readonly v8?: boolean;
}

/** The same file whether this module is in src/ or in dist/. */
const TEMPLATE = new URL('../pixinsight/rbf.js', import.meta.url);

/** The text of a script for PixInsight itself, which registers frames by calling `rbf`. */
export function pixInsightLauncher({ command, v8 = false }: LauncherOptions): string {
  // In ASCII, a path means the same whichever encoding PixInsight assumes.
  const literal = JSON.stringify(command).replace(
    /[^ -~]/g,
    (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  const script = readFileSync(TEMPLATE, 'utf8').replace(/(?<=RBF_COMMAND = )\[\]/, () => literal);
  return v8 ? `#engine v8\n\n${script}` : script;
}

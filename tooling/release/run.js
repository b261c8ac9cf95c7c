import { spawnSync } from 'node:child_process';

/** npm and pnpm hand their settings down to scripts. These describe one install, and would misdirect another. */
const INHERITED =
  /^npm_config_(global|location|(local_|global_)?prefix|install_\w+|omit|include|only|production|force|dry_run|save\w*)$/i;

/** Runs a program to its end and returns its stdout. If it fails, throws with all that it printed. */
export function run(cwd, program, ...args) {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !INHERITED.test(name)));
  const options = { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'], maxBuffer: Infinity };
  // On Windows npm and what it installs are .cmd files, which only the shell starts. Those find their own folder
  // only if a bare name is left unquoted.
  const words = [program, ...args].map((word) => (/^[\w=-]+$/.test(word) ? word : `"${word}"`));
  const { status, stdout, stderr, error } =
    process.platform === 'win32'
      ? spawnSync(words.join(' '), { ...options, shell: true })
      : spawnSync(program, args, options);
  if (status !== 0) throw new Error(`${words.join(' ')} failed in ${cwd}:\n${error?.message ?? stdout + stderr}`);
  return stdout;
}

export function npmInstall(cwd, ...args) {
  return run(cwd, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...args);
}

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { PYTHON, SIRIL_14 } from '../../../tooling/config/needs.js';
import { sharedScratch } from '../../../tooling/config/testing.js';
import { put, until } from './helpers.ts';

/** A point in the command line of Siril's window, at the size that it first has. */
const COMMAND_LINE = ['640', '669'];

/** Gives Siril the Python environment that it would otherwise download, from the system's packages and its own sirilpy. */
function preparePython(data) {
  const share = join(SIRIL_14, 'root', 'usr', 'share', 'siril');
  const venv = join(data, 'siril', 'venv');
  mkdirSync(join(data, 'siril', '.python_module'), { recursive: true });
  execFileSync(realpathSync(PYTHON), ['-m', 'venv', '--system-site-packages', '--without-pip', venv]);
  const packages = join(venv, 'lib', readdirSync(join(venv, 'lib'))[0], 'site-packages');
  const [, version] = /^version = "(.*)"/m.exec(readFileSync(join(share, 'python_module', 'pyproject.toml'), 'utf8'));
  symlinkSync(join(share, 'python_module', 'sirilpy'), join(packages, 'sirilpy'));
  const metadata = `Metadata-Version: 2.1\nName: sirilpy\nVersion: ${version}\n`;
  put(join(packages, `sirilpy-${version}.dist-info`, 'METADATA'), metadata);
}

/** The real Siril 1.4, on a fresh configuration. */
export function realSiril({ python = false } = {}) {
  const home = sharedScratch();
  if (python && SIRIL_14) preparePython(home);

  function start(program, words, more = {}) {
    // It looks for sirilpy, and for all that its window needs, under /usr. In a mount namespace of its own, they are there.
    const overlay = 'mount -t overlay -o "lowerdir=$0/root/usr:/usr" overlay /usr && exec "$@"';
    const command = python ? ['unshare', '-rm', 'sh', '-c', overlay, SIRIL_14, program] : [join(SIRIL_14, program)];
    const folders = { HOME: home, XDG_CONFIG_HOME: home, XDG_DATA_HOME: home, PYTHONPYCACHEPREFIX: home };
    const env = { ...process.env, ...folders, LC_ALL: 'C.UTF-8', ...more };
    const child = spawn(command[0], [...command.slice(1), '--offline', ...words], { env });
    const run = { child, log: '' };
    for (const stream of [child.stdout, child.stderr])
      stream.setEncoding('utf8').on('data', (text) => (run.log += text));
    return run;
  }

  return {
    /** Runs commands in a folder with no window, and gives the log. */
    async run(folder, ...commands) {
      const run = start('siril-cli', ['-d', folder, '-s', '-']);
      // Siril keeps these two from the run before.
      run.child.stdin.end(['requires 1.4.0', 'setext fit', 'setcompress 0', ...commands, ''].join('\n'));
      const [code] = await once(run.child, 'close');
      if (code !== 0) throw new Error(`Siril ended with ${code}:\n${run.log.slice(-3000)}`);
      return run.log;
    },

    /** Opens the window on a screen of its own. The function types a command, and gives the log once that matches `end`. */
    async open(folder) {
      const screen = spawn('Xvfb', ['-displayfd', '1', '-screen', '0', '1500x950x24', '-nolisten', 'tcp']);
      onTestFinished(() => void screen.kill());
      const env = { DISPLAY: `:${String((await once(screen.stdout, 'data'))[0]).trim()}`, GSETTINGS_BACKEND: 'memory' };
      const [version] = /[\d.]+/.exec(execFileSync(join(SIRIL_14, 'siril-cli'), ['--version'], { encoding: 'utf8' }));
      const settings = put(join(home, 'window.ini'), `[gui]\nfirst_start=${version}\n`);
      const run = start('siril', ['-d', folder, '-i', settings], env);
      onTestFinished(() => void run.child.kill('SIGKILL'));
      const xdotool = (...words) => execFileSync('xdotool', words, { env: { ...process.env, ...env } });
      await until(() => expect(run.log).toMatch(/Python module is up-to-date/));
      xdotool('search', '--sync', '--onlyvisible', '--name', '^Siril-');
      return async (command, end) => {
        run.log = '';
        // The space keeps Siril from completing the first word.
        xdotool('mousemove', ...COMMAND_LINE, 'click', '1', 'type', ` ${command}`);
        xdotool('key', 'Return');
        await until(() => expect(run.log).toMatch(end));
        return run.log;
      };
    },
  };
}

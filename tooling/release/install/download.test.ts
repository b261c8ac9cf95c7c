import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  cpSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { readImage } from '@rbf/io';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { available } from '../../config/needs.js';
import { sharedScratch } from '../../config/testing.js';
import { run } from '../run.js';
import { writeNight } from '../test/night.ts';
import { ROOT } from '../workspace.js';

/** A node.exe. .ci/run sets it where it can get one. */
const { WINDOWS_NODE } = process.env;
const NIGHT = "nuit d'été";
const PATIENCE = { timeout: 300_000, interval: 100 };

const root = sharedScratch('rbf download-');
/** The folder that Linux's rbf works in. Wine's drive D is another, with a copy of the night. */
const work = join(root, 'work');
const folder = join(root, 'mes outils é', 'rbf');
const bare = { PATH: join(root, 'no programs'), HOME: root };

function pack(...flags) {
  run(ROOT, process.execPath, join('tooling', 'release', 'pack-app.js'), '--output', root, ...flags);
}

function linux(...words) {
  const { status, stderr } = spawnSync(join(folder, 'rbf'), words, { cwd: work, env: bare, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
}

/** Asks a window that a launcher has opened for a folder's listing, and presses its Quit. */
async function useWindow(url, path) {
  const post = (name, body) => fetch(url + name, { method: 'POST', body, headers: { origin: new URL(url).origin } });
  expect(await (await fetch(url)).text()).toContain('Use this folder');
  const { result } = await (await post('folders', path)).json();
  await post('quit', '');
  return result;
}

describe.runIf(process.platform === 'linux')('the downloads', () => {
  beforeAll(async () => {
    await writeNight(join(work, NIGHT));
    pack();
    mkdirSync(join(folder, '..'));
    run(join(folder, '..'), 'tar', '-xzf', join(root, `rbf-linux-${process.arch}.tar.gz`));
    linux('stack', NIGHT, '-o', 'stacked');
  });

  test("Linux's stacks a night with no program on the path, and has the licences", () => {
    expect(JSON.parse(readFileSync(join(work, 'stacked', 'report.json'), 'utf8')).stacks[0].frames).toHaveLength(4);
    expect(readFileSync(join(work, 'stacked', 'report.html'), 'utf8')).toContain('data:image/jpeg');
    const paths = readdirSync(folder, { recursive: true, withFileTypes: true });
    expect(paths.filter((entry) => entry.isSymbolicLink())).toEqual([]);
    expect(paths.map(({ name }) => name)).toEqual(expect.arrayContaining(['LICENSE.txt', 'libraw.wasm']));
    const notices = readFileSync(join(folder, 'NOTICES.txt'), 'utf8');
    for (const name of ['Node.js is licensed', 'LibRaw', 'libvips', 'commander']) expect(notices).toContain(name);
  });

  test('rbf install points the hosts at its folder', () => {
    for (const host of ['siril', 'pixinsight', 'nina']) linux('install', host, '-o', 'hosts');
    for (const name of readdirSync(join(work, 'hosts'))) {
      const text = readFileSync(join(work, 'hosts', name), 'utf8').replaceAll('\\u00e9', 'é');
      expect(text, name).toContain(join(folder, 'lib', 'node'));
    }
  });

  test('with no arguments, and through a link, it opens the window in the browser', async () => {
    const [link, browser, opened] = ['link', 'browser', 'opened'].map((name) => join(root, name));
    symlinkSync(join('mes outils é', 'rbf', 'rbf'), link);
    writeFileSync(browser, `#!/bin/sh\necho "$1" > "${opened}"\n`, { mode: 0o755 });
    const child = spawn(link, { cwd: work, env: { ...bare, BROWSER: browser }, stdio: 'ignore' });
    onTestFinished(() => void child.kill());
    const exited = once(child, 'exit');
    await expect.poll(() => existsSync(opened) && readFileSync(opened, 'utf8'), PATIENCE).toMatch(/\n$/);
    expect((await useWindow(readFileSync(opened, 'utf8').trim(), NIGHT)).folders).toHaveLength(3);
    expect(await exited).toEqual([0, null]);
  });

  test('a Node.js for another platform than the one named is refused', () => {
    expect(() => pack('--platform', 'win32-x64')).toThrow(/is for linux-\w+\. For win32-x64, give --node/);
    expect(() => pack('--node', join(ROOT, 'LICENSE'))).toThrow('is no program');
  });

  describe.runIf(WINDOWS_NODE && available('wine', 'unzip'))("Windows', under Wine", () => {
    const [prefix, drive] = [join(root, 'wine'), join(root, 'd')];
    const LAUNCHER = 'C:\\Mes outils é\\rbf\\rbf.cmd';
    // The overrides keep Wine from offering to fetch .NET and a browser engine, and from adding to the desktop's menus.
    const settings = { WINEPREFIX: prefix, WINEDEBUG: '-all', WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe=' };
    const env = { ...settings, PATH: process.env.PATH, HOME: root, LC_ALL: 'C.UTF-8', BROWSER: 'no-browser' };
    let logs = 0;

    /** Node cannot write to a Linux pipe from under Wine, so its output goes to a file. */
    function start(...words) {
      const log = join(root, `${++logs}.log`);
      const file = openSync(log, 'a');
      const exited = once(spawn('wine', words, { cwd: drive, env, stdio: ['ignore', file, file] }), 'exit');
      closeSync(file);
      const output = () => readFileSync(log, 'utf8');
      return { output, ended: exited.then(([status]) => ({ status, output: output() })) };
    }
    async function wine(...words) {
      const { status, output } = await start(...words).ended;
      expect(status, output).toBe(0);
      return output;
    }
    /** Ends the programs of this test's own prefix, as a power cut would. */
    function endAll() {
      for (const flag of ['-k', '-w']) spawnSync('wineserver', [flag], { env });
    }
    function expectSame(onWindows, onLinux, names) {
      const differs = (name) =>
        !readFileSync(join(drive, onWindows, name)).equals(readFileSync(join(work, onLinux, name)));
      expect(names.filter(differs)).toEqual([]);
    }

    beforeAll(async () => {
      cpSync(join(work, NIGHT), join(drive, NIGHT), { recursive: true });
      const booted = wine('winecfg', '-v', 'win10');
      pack('--platform', 'win32-x64', '--node', WINDOWS_NODE);
      await booted;
      run(root, 'unzip', '-q', 'rbf-win32-x64.zip', '-d', join(prefix, 'drive_c', 'Mes outils é'));
      run(root, 'ln', '-sfn', drive, join(prefix, 'dosdevices', 'd:'));
    });
    afterAll(endAll);

    test("a stack that is killed goes on from its masters, to Linux's picture", async () => {
      const words = [LAUNCHER, 'stack', `D:\\${NIGHT}`, '-o', 'D:\\résultat 1'];
      const first = start(...words);
      await expect.poll(first.output, PATIENCE).toContain('Dark or bias');
      endAll();
      await first.ended;
      const masters = join(drive, 'résultat 1', 'masters');
      const stamps = () => readdirSync(masters).map((name) => statSync(join(masters, name)).mtimeMs);
      const before = stamps();
      expect(await wine(...words)).toContain('résultat 1\\stack.fits');
      expect(stamps()).toEqual(before);
      expectSame('résultat 1', 'stacked', ['stack.fits']);
      const [own, theirs] = await Promise.all(
        [join(drive, 'résultat 1'), join(work, 'stacked')].map((each) => readImage(join(each, 'stack.jpg'))),
      );
      expect(Buffer.compare(own.image.channels[0], theirs.image.channels[0])).toBe(0);
    });

    test("register expands a wildcard and writes Linux's frames, and a fault gives exit code 2", async () => {
      linux('register', join(NIGHT, 'lights'), '-o', 'registered');
      await wine(LAUNCHER, 'register', `D:\\${NIGHT}\\lights\\*.fits`, '-o', 'C:\\alignés');
      expectSame(
        join('..', 'wine', 'drive_c', 'alignés'),
        'registered',
        [1, 2, 3, 4].map((i) => `r_light_${i}.fits`),
      );
      expect(await start(LAUNCHER, 'stack', 'E:\\absent', '-o', 'out').ended).toEqual({
        status: 2,
        output: expect.stringContaining('E:\\absent: cannot be read'),
      });
    });

    test("N.I.N.A.'s launcher starts a watcher, which writes Linux's frames and stops", async () => {
      // Wine's cmd ignores the chcp by which these launchers hold accents, so their paths have spaces only.
      symlinkSync('Mes outils é', join(prefix, 'drive_c', 'My tools'));
      cpSync(join(work, NIGHT, 'lights'), join(drive, 'to night'), { recursive: true });
      const flags = ['-o', 'D:\\my nina', '--results', 'D:\\en direct', '--watch', 'D:\\to night', '--', '--no-page'];
      await wine('C:\\My tools\\rbf\\rbf.cmd', 'install', 'nina', ...flags);
      expect(readFileSync(join(drive, 'my nina', 'rbf-start.cmd'), 'utf8')).toContain(
        'C:\\My tools\\rbf\\lib\\node.exe',
      );
      await wine('D:\\my nina\\rbf-start.cmd');
      linux('watch', join(NIGHT, 'lights'), '-o', 'live', '--no-page', '--detach');
      onTestFinished(() => linux('watch', '-o', 'live', '--stop'));
      const logOf = (output) => () => readFileSync(join(output, 'watch.log'), 'utf8');
      const [own, theirs] = [join(drive, 'en direct'), join(work, 'live')].map(logOf);
      for (const log of [own, theirs]) await expect.poll(log, PATIENCE).toContain('4 frames');
      // rbf-stop.cmd would wait a minute for a last frame.
      await wine(LAUNCHER, 'watch', '-o', 'D:\\en direct', '--stop');
      await expect.poll(own, PATIENCE).toContain('Stopped.');
      expectSame(
        'en direct',
        'live',
        [1, 2, 3, 4].map((i) => join('unnamed', 'mono', `r_light_${i}.fits`)),
      );
    });

    test('with no arguments it serves the window, which knows the drives', async () => {
      const window = start(LAUNCHER);
      await expect.poll(window.output, PATIENCE).toMatch(/http:\S+\s/);
      const { folders, places } = await useWindow(/http:\S+/.exec(window.output())[0], 'D:');
      expect(folders).toContainEqual({ name: NIGHT, path: `D:\\${NIGHT}` });
      expect(places.map(({ path }) => path)).toEqual(expect.arrayContaining(['C:\\', 'D:\\']));
      expect((await window.ended).status).toBe(0);
    });
  });
});

import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { median } from '@rbf/core';
import { readImage } from '@rbf/io';
import { describe, expect, test } from 'vitest';
import { available } from '../../../tooling/config/needs.js';
import { runRbf } from '../../../tooling/config/testing.js';
import { fitsBytes, put, scratch, smallScene, until } from '../../bridge/test/helpers.ts';
import { realSiril } from '../../bridge/test/real-siril.ts';

const siril = realSiril({ python: true });
const QUICK = '--threads 1 --model similarity';

/** A folder of frames, and the commands that call the installed scripts. */
async function install(shots, cards = {}) {
  const folder = scratch('rbf siril ');
  const scene = smallScene(shots);
  for (const i of shots.keys()) put(join(folder, 'lights', `raw_${i}.fits`), await fitsBytes(scene.expose(i), cards));
  const { stderr } = runRbf(['install', 'siril', '-o', 'scripts'], folder);
  return { folder, work: join(folder, 'work'), register: /pyscript ".*"/.exec(stderr)[0] };
}

const NEEDS = ['siril-1.4', 'unshare', 'Xvfb', 'xdotool', 'python:requests'];

describe.runIf(available(...NEEDS))("the scripts for Siril's menu, in Siril 1.4", () => {
  test('register the loaded sequence as the user left it, though it is in colour and was registered before', async () => {
    const shots = [{}, { pan: [0.05, 0.02] }, { otherTarget: true }, { roll: 3 }, { roll: 1 }];
    const { folder, work, register } = await install(shots, { BAYERPAT: 'RGGB' });
    const name = '"M 31_"';
    const registered = [`convert ${name} -debayer -out=../work`, 'cd ../work', `register ${name} -prefix=own_`];
    await siril.run(join(folder, 'lights'), ...registered, `select ${name} 1 5`);
    const type = await siril.open(work);
    await type(`load_seq ${name}`, /Sequence loaded/);
    await type(`unselect ${name} 4 4`, /4 images are selected/);
    await type(`setref ${name} 2`, /M 31_00002/);
    expect(await type(`${register} ${QUICK}`, /Sequence loaded: r_M 31_/)).toContain('M 31_00003.fit: refused. ');
    expect(readFileSync(join(work, 'r_M 31_.seq'), 'utf8')).toContain("S 'r_M 31_' 1 3 3 5 1 6");
    expect(readdirSync(work).filter((name) => name.startsWith('.'))).toEqual([]);
  });

  test("register a named sequence in a script of Siril's, and replace Siril's own result only by force", async () => {
    const { folder, work, register } = await install([{}, { pan: [0.05, 0.02] }, { roll: 3 }]);
    const log = await siril.run(
      join(folder, 'lights'),
      ...['convert light_ -out=../work', 'cd ../work', 'register light_'],
      ...[register, `${register} light_ ${QUICK}`, `${register} light_ ${QUICK} --force`],
      'stack r_light_ rej 3 3 -norm=addscale -weight=wfwhm',
    );
    expect(log).toMatch(
      /No sequence is loaded[^]*r_light_\.seq: is there already[^]*light_ --threads 1 .* --force[^]*rbf: 3 of 3[^]*Registered 3 of 3/,
    );
    expect(existsSync(join(work, 'r_light_stacked.fit'))).toBe(true);
  });

  test("stack the working folder, without what Siril's scripts left there, and load the picture", async () => {
    const { folder, register } = await install([{}, { pan: [0.05, 0.02] }, { roll: 3 }]);
    const earlier = [
      'cd lights',
      'convert light -out=../process',
      'cd ../process',
      'calibrate light -bias="=10"',
      'cd ..',
    ];
    const log = await siril.run(
      folder,
      ...earlier,
      `${register.replace('rbf_register', 'rbf_stack')} ${QUICK}`,
      'save loaded',
    );
    expect(log).toMatch(/rbf: 3 of 3[^]*3 of 3 lights/);
    const [stack, loaded] = await Promise.all(
      ['rbf-stack/stack.fits', 'loaded.fit'].map((name) => readImage(join(folder, name))),
    );
    const skies = [stack, loaded].map(({ image }) => median(image.channels[0]));
    expect([skies[0], skies[0] / 65535]).toContainEqual(expect.closeTo(skies[1], 6));
  });

  test('leave no rbf running when they are killed, as by the Stop button', async () => {
    const { folder, register } = await install([{}, { roll: 3 }]);
    // Node loads this first. It kills the script that started it, and tells how rbf ends.
    const preload = `process.kill(process.ppid, 'SIGKILL');
      process.on('exit', (code) => require('fs').writeFileSync(${JSON.stringify(join(folder, 'end'))}, String(code)));`;
    const script = join(folder, 'scripts', 'rbf_register.py');
    const flags = `"--require", ${JSON.stringify(put(join(folder, 'kill.cjs'), preload))}, `;
    writeFileSync(script, readFileSync(script, 'utf8').replace(/(?<=RBF_COMMAND = \["[^"]*",)/, flags));
    await siril.run(join(folder, 'lights'), `${register} raw_ ${QUICK}`);
    await until(() => expect(readFileSync(join(folder, 'end'), 'utf8')).toBe('130'));
    expect(readdirSync(join(folder, 'lights')).filter((name) => /\.seq$|^\./.test(name))).toEqual([]);
  });
});

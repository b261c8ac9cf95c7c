import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { run } from '../run.js';
import { writeLights } from '../test/helpers.ts';

/** Uses each thing that an install could leave behind: workers, WebAssembly, sharp, pages and the hosts' scripts. */
export async function expectWorkingCommand(cwd, program) {
  const rbf = (line) => run(cwd, program, ...line.split(' '));
  await writeLights(cwd, [{}, { pan: [0.05, 0.02], roll: 180 }, { roll: 1 }]);
  rbf('register lights -o out --reference lights/0.fits --threads 2');
  const { frames } = JSON.parse(readFileSync(join(cwd, 'out', 'report.json'), 'utf8'));
  expect(frames.map(({ status }) => status)).toEqual(['reference', 'registered', 'registered']);
  expect(readFileSync(join(cwd, 'out', 'report.html'), 'utf8')).toContain('uPlot');

  rbf('apply out/1.rbf.json lights/1.fits -o applied.png');
  writeFileSync(join(cwd, 'hello.js'), 'console.writeln(6 * 7);');
  expect(rbf('script hello.js')).toContain('42');
  for (const host of ['siril', 'pixinsight']) rbf(`install ${host} -o hosts`);
  for (const file of ['out/r_1.fits', 'applied.png', 'hosts/rbf_register.py', 'hosts/rbf.js']) {
    expect(existsSync(join(cwd, file)), file).toBe(true);
  }
}

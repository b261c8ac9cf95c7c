import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { rmsDistance } from '@rbf/sky';
import { expect, test } from 'vitest';
import { available, PYTHON } from '../../../tooling/config/needs.js';
import { fitsBytes, put, scratch, smallScene } from '../../bridge/test/helpers.ts';
import { MAIN } from '../../../tooling/config/testing.js';

const MANUAL = join(import.meta.dirname, '..', '..', '..', 'docs', 'serve.md');
const scene = smallScene([{}, { pan: [0.05, 0.02], roll: 180 }, { otherTarget: true }]);

async function lights() {
  const cwd = scratch();
  for (const i of [0, 1, 2]) put(join(cwd, `light_000${i + 1}.fits`), await fitsBytes(scene.expose(i)));
  return cwd;
}

test.runIf(available('python:json'))('the Python client of the manual runs', async () => {
  const cwd = await lights();
  const [, client] = /```python\n([^]*?)```/.exec(readFileSync(MANUAL, 'utf8'));
  put(join(cwd, 'client.py'), client);
  const run = spawnSync(PYTHON, ['client.py', process.execPath, MAIN], { cwd, encoding: 'utf8' });
  expect(run.status, run.stderr).toBe(0);
  expect(run.stdout).toMatch(/light_0002\.fits registered.*\n(.*\n)*light_0003\.fits refused/);
  expect(run.stderr).toContain('resample');
  expect(existsSync(join(cwd, 'out', 'r_light_0002.fits'))).toBe(true);
});

test('answers requests that do not wait for each other, cancels, and outlives bad ones', async () => {
  const cwd = await lights();
  const ask = (id, method, params) => JSON.stringify({ jsonrpc: '2.0', id, method, params });
  const session = (...lines) => {
    const run = spawnSync(process.execPath, [MAIN, 'serve', '--threads', '1'], { cwd, input: lines.join('\r\n') });
    expect([run.status, String(run.stderr)]).toEqual([0, '']);
    const replies = String(run.stdout)
      .trim()
      .split('\n')
      .flatMap((line) => JSON.parse(line));
    return Object.fromEntries(replies.filter((reply) => 'id' in reply).map((reply) => [reply.id, reply]));
  };
  const first = session(
    `\uFEFF${ask('early', 'register', { file: 'light_0002.fits' })}`,
    ask('reference', 'setReference', { file: 'light_0001.fits' }),
    ask('frame', 'register', { file: 'light_0002.fits', output: 'out', name: 'é', images: false }),
    ask('unwanted', 'register', { file: 'light_0002.fits', output: 'out' }),
    ask('cancel', 'cancel', { id: 'unwanted' }),
    ask('absent', 'register', { file: 'absent.fits' }),
    ask('file', 'setReference', { file: 'absent.fits', reference: 'second' }),
    `[${ask('future', 'hello', { protocol: 2 })},${ask('method', 'constructor')}]`,
    ask('typo', 'register', { file: 'light_0002.fits', outptu: 'out' }),
    ask('choice', 'register', { file: 'light_0002.fits', model: 'magic' }),
    '{"jsonrpc":',
  );
  const codes = Object.fromEntries(Object.values(first).flatMap(({ id, error }) => (error ? [[id, error.code]] : [])));
  const invalid = Object.fromEntries(['early', 'future', 'typo', 'choice'].map((id) => [id, -32602]));
  expect(codes).toEqual({ ...invalid, unwanted: -32800, file: 1, method: -32601, null: -32700 });
  expect([first.cancel.result, existsSync(join(cwd, 'out', 'r_light_0002.fits'))]).toEqual([true, false]);
  expect(first.absent.result).toMatchObject({ status: 'refused', code: 'unreadable' });

  const { source, target } = scene.truth(0, 1);
  const pairsOf = (flat) => Array.from({ length: flat.length / 2 }, (_, i) => [flat[2 * i], flat[2 * i + 1]]);
  const second = session(
    ask('back', 'map', { registration: first.frame.result, points: pairsOf(target) }),
    ask('forth', 'map', { registration: join('out', 'é.rbf.json'), points: pairsOf(source), to: 'frame' }),
    ask('refused', 'map', { registration: first.absent.result, points: [] }),
  );
  expect(rmsDistance(second.back.result.points.flat(), source)).toBeLessThan(0.05);
  expect(rmsDistance(second.forth.result.points.flat(), target)).toBeLessThan(0.05);
  expect(second.refused.error.message).toContain('no warp');
});

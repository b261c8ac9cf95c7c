import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { registerSequence } from '@rbf/bridge';
import { Registrar } from '@rbf/register';
import { afterAll, expect, test } from 'vitest';
import { readSequence } from '../src/siril/seq-file.ts';
import { fitsBytes, put, scratch, smallScene } from './helpers.ts';

const options = { registrar: new Registrar({ threads: 1 }), model: 'similarity' };
afterAll(() => options.registrar.close());
const scene = smallScene([{}, { pan: [0.05, 0] }, { roll: 180 }, { otherTarget: true }]);
const NUMBERS = [1, 2, 7, 9];
const records = (path, kinds = 'SLI') => readFileSync(path, 'utf8').match(RegExp(`^[${kinds}].*`, 'gm'));

async function folderWith(text, extension = '.fit') {
  const folder = scratch();
  for (const [i, n] of NUMBERS.entries()) put(join(folder, `a b_00${n}${extension}`), await fitsBytes(scene.expose(i)));
  return { folder, path: put(join(folder, 'a b_.seq'), text) };
}

const MATRIX = 'R0 3.1 3.2 0.9 0 0.01 55 H 1 0 4 0 1 2 0 0 1';
test.each([
  ['3', 'I 4 1\nI 6 0\nR0 -5 -3 3.1 3.2 0.9 0\nR0 0 0 0 0 0 0\nU 2'],
  ['4 1 0', `I 4 1 420,300\nI 6 0 400,300\n${MATRIX}\n${MATRIX}`],
  ['5 0 1', 'I 4 1\nI 6 0\nD0 4\nM0-1 1 2 3 4 5 6 7 8 9 10 11 12 13 14'],
  ['6 0 0 0', 'I 4 1\r\nI 6 0\r\n'],
  ['7 0 0 0', 'I 4 1\nI 6 0\nE /elsewhere.fit 0 420 300'],
])('reads version %s', async (version, rest) => {
  const path = put(join(scratch(), 'x.seq'), `#Siril\nS 'm 31_' 4 2 1 5 1 ${version}\nL -1\n${rest}`);
  const frames = [4, 6].map((number) => ({ number, included: number === 4 }));
  const read = { name: 'm 31_', digits: 5, version: parseInt(version), storage: 'files', reference: 1, frames };
  expect(await readSequence(path)).toEqual(read);
});

test.each([
  ['', /no valid S line/],
  ["S 'a' 1 2 2 5 0 3\nI 1 1", /should have 2 frames, but lists 1/],
  ["S 'a' 1 1 1 5 0 3\nI 1", /in line 2/],
  ["S 'a' 1 2 2 5 0 3\nI 1 1\nI 1 1", /twice/],
  ["S 'a' 1 1 1 5 4 3\nI 1 1", /frame 5 of 1/],
  ["S 'a' 1 1 1 5 0 8\nI 1 1", /version 8/],
  ["S 'a' 1 1 1 5 0 3\nTA\nI 1 1", /Convert them/],
  ["S 'a' 1 1 1 5 0 3\nI 1 1", /such as a00001\.fit/],
])('refuses %j', async (text, reason) => {
  await expect(registerSequence(put(join(scratch(), 'x.seq'), text), options)).rejects.toThrow(reason);
});

test('keeps the reference, and leaves out excluded and refused frames', async () => {
  const { folder, path } = await folderWith("S 'a b_' 1 4 3 3 2 3\nI 1 0\nI 2 1\nI 7 1\nI 9 1\n", '.fits');
  const { reference, sequence } = await registerSequence(path, options);
  expect(basename(reference.file)).toBe('a b_007.fits');
  expect(records(sequence)).toEqual(["S 'r_a b_' 2 2 2 3 1 3", 'L 1', 'I 2 1', 'I 7 1']);
  expect(readdirSync(folder).filter((name) => /^r_.*fits/.test(name))).toEqual(['r_a b_002.fits', 'r_a b_007.fits']);
});

test.each([
  ['3', '3', /^R0 0 0 (3\.\d+) \1 0\.9\d+ 0$/],
  ['5 0 0', '5 0 0', /^R0 (3\.\d+) \1 0\.9\d+ 0 [\d.]+ \d\d H 1 0 0 0 1 0 0 0 1$/],
  ['7 0 0 0', '6 0 0 0', / H 1 0 0 0 1 0 0 0 1$/],
])(
  'a sequence of version %s gets the widths of its stars in the form that its Siril reads',
  async (given, made, form) => {
    const { path } = await folderWith(`S 'a b_' 1 2 2 3 0 ${given}\nI 1 1\nI 2 1\n`);
    const { sequence, sequenceWarnings } = await registerSequence(path, options);
    expect(records(sequence, 'SR')).toEqual([
      `S 'r_a b_' 1 2 2 3 0 ${made}`,
      expect.stringMatching(form),
      expect.any(String),
    ]);
    expect(sequenceWarnings).toEqual([expect.stringContaining('does not list a b_007.fit and 1 more')]);
  },
);

test("with no .seq file, the frames' names make the sequence", async () => {
  const { folder } = await folderWith('');
  const { sequence } = await registerSequence(join(folder, 'a b.seq'), options);
  expect(records(sequence)).toEqual([
    expect.stringMatching(/^S 'r_a b_' 1 3 3 3 \d 3$/),
    'L 1',
    'I 1 1',
    'I 2 1',
    'I 7 1',
  ]);
  await expect(registerSequence(join(folder, 'other.seq'), options)).rejects.toThrow(/other\.seq: cannot be read/);
});

test('an excluded reference is used but not listed', async () => {
  const { folder, path } = await folderWith("S 'a b_' 1 2 1 3 0 3\nI 1 0\nI 2 1\n");
  const { reference, sequence } = await registerSequence(path, { ...options, output: join(folder, 'out') });
  expect(basename(reference.file)).toBe('a b_001.fit');
  expect(records(sequence)).toEqual(["S 'r_a b_' 2 1 1 3 -1 3", 'L 1', 'I 2 1']);
  expect(existsSync(join(folder, 'out', 'r_a b_002.fit'))).toBe(true);
});

test("Siril's own result is replaced only by force", async () => {
  const { folder, path } = await folderWith("S 'a b_' 1 1 1 3 0 3\nI 1 1\n");
  put(join(folder, 'r_a b_002.fit'), await fitsBytes(scene.expose(1)));
  put(join(folder, 'r_a b_.seq'), "S 'r_a b_' 2 1 1 3 0 3\nI 2 1\n");
  await expect(registerSequence(path, options)).rejects.toThrow(/r_a b_\.seq: is there already/);
  expect(records((await registerSequence(path, { ...options, force: true })).sequence)).toContain('I 1 1');
});

test('a SER sequence becomes a FITS sequence', async () => {
  const header = Buffer.alloc(178);
  header.write('LUCAM-RECORDER');
  [420, 300, 16, 3].forEach((value, i) => header.writeInt32LE(value, 26 + 4 * i));
  const frames = [0, 1, 2].map((i) => Buffer.from(Uint16Array.from(scene.expose(i).channels[0]).buffer));
  const folder = scratch();
  put(join(folder, 'take2.ser'), Buffer.concat([header, ...frames]));
  const path = put(join(folder, 'take2.seq'), "S 'take2' 0 3 2 0 2 4\nTS\nL 1\nI 0 1\nI 1 0\nI 2 1\n");
  const { reference, sequence } = await registerSequence(path, options);
  expect(reference.frameIndex).toBe(2);
  expect(records(sequence)).toEqual(["S 'r_take2_' 1 2 2 5 1 4 0 0", 'L 1', 'I 1 1', 'I 3 1']);
  expect(existsSync(join(folder, 'r_take2_00003.fit'))).toBe(true);
});

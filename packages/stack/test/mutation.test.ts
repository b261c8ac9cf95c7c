import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FileError } from '@rbf/io';
import { seededRandom } from '@rbf/sky';
import { expect, test } from 'vitest';
import { dithered, warmStacker, writeNight } from './night.ts';

/** For each file. */
const RUNS = Math.ceil(Number(process.env.RBF_MUTATIONS ?? 200) / 200);
const WORDS = ['0', '-1', '1.5', '99999999', '1e300', 'null', '"a"', '[]', '{}'];
const stack = warmStacker();

/** Cuts a file short, or replaces a value in its JSON or its header. */
function mutate(bytes, random) {
  const pick = (list) => list[Math.floor(random.uniform(0, list.length))];
  const text = bytes.toString('latin1');
  const isFits = text.startsWith('SIMPLE');
  const value = pick([...(isFits ? text.slice(0, 2880) : text).matchAll(/(?<=[=:,[] *)(-?[\d.]+|"[^"]*"(?!:))/g)]);
  if (random.uniform(0, 1) < 0.15) return bytes.subarray(0, value.index);
  const word = pick(WORDS).padEnd(value[0].length);
  return Buffer.from(
    text.slice(0, value.index) + word + text.slice(value.index + (isFits ? word : value[0]).length),
    'latin1',
  );
}

test('a damaged master, record or report of an earlier run gives a stack or a clear error', async () => {
  const { night, output } = await writeNight(dithered(3), { calibration: 3 });
  await stack(night, { output });
  const paths = readdirSync(output, { recursive: true })
    .filter((name) => /^masters.+(dark|flat).*\.(fits|json)$|1\.rbf\.json$|^(report|lens)\.json$/.test(name))
    .map((name) => join(output, name));
  expect(paths.length).toBeGreaterThan(4);
  const originals = paths.map((path) => readFileSync(path));
  const random = seededRandom(5);
  for (let run = 0; run < RUNS * paths.length; run++) {
    const target = run % paths.length;
    paths.forEach((path, i) => writeFileSync(path, i === target ? mutate(originals[i], random) : originals[i]));
    const outcome = await stack(night, { output }).then(
      ({ records }) => records.find(({ code }) => code === 'failed')?.reason,
      (error) => (error instanceof FileError ? undefined : error.stack),
    );
    expect.soft(outcome, `mutation ${run} of ${paths[target]}`).toBeUndefined();
  }
});

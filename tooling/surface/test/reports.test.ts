// A difference here is a change of the public surface. If it is meant, and breaks no user, run `pnpm surface`.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { runRbf } from '../../config/testing.js';
import { apiReports } from '../api-report.js';

/** Some defaults are full paths, which differ between users and systems. */
const DEFAULT_FOLDER = /\(default:\s+"(\/|[A-Z]:)[^"]*"\)/g;

async function expectRecorded(name: string, texts: Record<string, string>) {
  const folder = join(import.meta.dirname, '..', name);
  const recorded = readdirSync(folder).map((file) => basename(file, '.txt'));
  for (const [key, text] of Object.entries(texts))
    await expect.soft(text).toMatchFileSnapshot(join(folder, `${key}.txt`));
  expect(Object.keys(texts), 'What has a report must still exist').toEqual(expect.arrayContaining(recorded));
}

/** The help of a command and of all those under it. */
function helpTexts(words: string[] = []): Record<string, string> {
  const { status, stdout } = runRbf([...words, '--help']);
  expect(status).toBe(0);
  const list = /^Commands:\n((?: .*\n)+)/m.exec(stdout)?.[1] ?? '';
  const commands = [...list.matchAll(/^ {2}(\S+)/gm)].map(([, name]) => name).filter((name) => name !== 'help');
  return Object.assign(
    { [['rbf', ...words].join('-')]: stdout.replace(DEFAULT_FOLDER, '(default: a folder of the user)') },
    ...commands.map((name) => helpTexts([...words, name])),
  );
}

test('every package exports what its report says', () => expectRecorded('api', apiReports()));

test('every command has its recorded help, and a place in the manual', async () => {
  const texts = helpTexts();
  await expectRecorded('help', texts);
  const manual = readFileSync(join(import.meta.dirname, '..', '..', '..', 'docs', 'commands.md'), 'utf8');
  for (const [, command] of Object.keys(texts).map((key) => key.split('-'))) {
    if (command) expect(manual).toContain(`[\`${command}\`](`);
  }
});

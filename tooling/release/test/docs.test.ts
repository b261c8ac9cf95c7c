import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import { PACKAGES, ROOT } from '../workspace.js';

const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? join('docs', name) : [])),
  ...PACKAGES.map(({ folder }) => relative(ROOT, join(folder, 'README.md'))),
];
const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const anchorsOf = (text) =>
  [...text.matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

describe.each(pages)('%s', (page) => {
  test('its links lead somewhere', () => {
    const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return !existsSync(join(ROOT, path)) || (anchor && !anchorsOf(read(path)).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  test('each command in it takes the flags that it is given', () => {
    for (const [line, command, rest] of read(page).matchAll(
      /(?:^|`|\.\/)rbf (install [a-z]+|[a-z]+)( -[^`\n#]*| [^`\n#]* -[^`\n#]*)/gm,
    )) {
      const help = read(join('tooling', 'surface', 'help', `rbf-${command.replace(' ', '-')}.txt`));
      // What follows a lone -- is for another command.
      for (const flag of rest.split(' -- ')[0].match(/(?<= )--?[a-z][a-z\d-]*/g) ?? [])
        expect(help, line).toMatch(new RegExp(`^ {2}(-\\w, )?${flag}[ ,]`, 'm'));
    }
  });
});

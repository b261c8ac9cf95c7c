import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { test } from 'vitest';
import { npmInstall } from '../run.js';
import { emptyFolder } from '../test/helpers.ts';
import { ROOT } from '../workspace.js';
import { expectWorkingCommand } from './command.ts';

test('npm installs a working rbf from the last commit', async () => {
  const cwd = emptyFolder();
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  npmInstall(cwd, `git+${pathToFileURL(ROOT)}`);
  await expectWorkingCommand(cwd, join(cwd, 'node_modules', '.bin', 'rbf'));
});

import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { PYTHON } from '../../../tooling/config/needs.js';

export function readXdrz(path, points = []) {
  const input = JSON.stringify([...points]);
  return JSON.parse(
    execFileSync(PYTHON, [join(import.meta.dirname, 'read_xdrz.py'), path], { input, encoding: 'utf8' }),
  );
}

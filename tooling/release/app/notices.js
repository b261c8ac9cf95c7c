import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readManifest } from '../workspace.js';

const NOTICE_NAME = /^(licen[cs]e|copying|copyright|notice)/i;
/** libvips and its libraries come with a table of their licences, but not with the texts. */
const LIBVIPS_LICENCES = {
  'LGPL-3': 'https://www.gnu.org/licenses/lgpl-3.0.txt',
  'GPL-3': 'https://www.gnu.org/licenses/gpl-3.0.txt',
  'MPL-2.0': 'https://www.mozilla.org/MPL/2.0/',
};
const DEBIAN_LICENCES = '/usr/share/common-licenses';

const OPENING = `rbf is under the licence in LICENSE.txt. It comes with the work of others, under the licences below.
libvips and its libraries are separate files in lib/node_modules/@img, which you may replace with your own builds.
Their sources are at https://github.com/lovell/sharp-libvips`;

/** One file with the licence of Node.js and of every package in `modules` that holds other people's code. */
export function writeNotices(path, runtime, modules) {
  const sections = [['Node.js', runtime.licence], ...modules.flatMap(noticeOf), ...libvipsLicences()];
  const texts = sections.map(([title, text]) => `${'='.repeat(80)}\n${title}\n\n${text.trim()}`);
  writeFileSync(path, `${[OPENING, ...texts].join('\n\n')}\n`);
}

function noticeOf(folder) {
  const { name, version, license } = readManifest(folder);
  const files = readdirSync(folder).filter(
    (file) => NOTICE_NAME.test(file) || (name.startsWith('@img/sharp-') && file === 'README.md'),
  );
  if (files.length === 0 && name.startsWith('@rbf/')) return [];
  const texts = files.map((file) => readFileSync(join(folder, file), 'utf8'));
  return [[`${name} ${version}${license ? ` (${license})` : ''}`, texts.join('\n\n')]];
}

function libvipsLicences() {
  return Object.entries(LIBVIPS_LICENCES).map(([name, address]) => {
    const file = join(DEBIAN_LICENCES, name);
    return [`${name}, for libvips and its libraries`, existsSync(file) ? readFileSync(file, 'utf8') : address];
  });
}

import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { packageBuild, pageBuild } from '../../tooling/config/tsdown.js';

/** The page carries copies of other people's packages, whose licences ask that their notices go with them. */
const notices = {
  name: 'notices',
  generateBundle() {
    const folders = [...this.getModuleIds()].flatMap((id) => id.match(/^.*node_modules[\\/][^\\/]+/) ?? []);
    const texts = [...new Set(folders)].sort().flatMap((folder) =>
      readdirSync(folder)
        .filter((name) => /^licen[cs]e/i.test(name))
        .map((name) => `${basename(folder)}\n\n${readFileSync(join(folder, name), 'utf8')}`),
    );
    this.emitFile({ type: 'asset', fileName: 'NOTICES.txt', source: texts.join('\n\n') });
  },
};

export default [
  packageBuild(),
  pageBuild({
    copy: ['page/index.html', 'page/style.css'],
    plugins: [...packageBuild().plugins, notices],
  }),
];

import { readFileSync } from 'node:fs';
import { packageBuild } from '../../tooling/config/tsdown.js';

// Every report carries a copy of uPlot, whose licence asks that its notice go with it.
const notice = readFileSync(new URL('node_modules/uplot/LICENSE', import.meta.url), 'utf8');

export default [
  packageBuild(),
  packageBuild({
    entry: ['page/main.ts'],
    outDir: 'dist/page',
    platform: 'browser',
    dts: false,
    minify: true,
    banner: `/*! uPlot\n${notice}*/`,
    deps: { alwaysBundle: [/./], onlyBundle: false },
    copy: ['page/body.html', 'page/style.css', 'node_modules/uplot/dist/uPlot.min.css'],
  }),
];

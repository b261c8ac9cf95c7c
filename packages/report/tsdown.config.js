import { readFileSync } from 'node:fs';
import { packageBuild, pageBuild } from '../../tooling/config/tsdown.js';

// Every report carries a copy of uPlot, whose licence asks that its notice go with it.
const notice = readFileSync(new URL('node_modules/uplot/LICENSE', import.meta.url), 'utf8');

export default [
  packageBuild(),
  pageBuild({
    minify: true,
    banner: `/*! uPlot\n${notice}*/`,
    copy: ['page/body.html', 'page/style.css', 'node_modules/uplot/dist/uPlot.min.css'],
  }),
];

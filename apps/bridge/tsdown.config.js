import { readFileSync } from 'node:fs';
import { packageBuild, pageBuild } from '../../tooling/config/tsdown.js';

// The live page takes its styles and plots from the report's page, and with them uPlot, whose notice must go along.
const REPORT = '../../packages/report';
const notice = readFileSync(new URL(`${REPORT}/node_modules/uplot/LICENSE`, import.meta.url), 'utf8');

export default [
  packageBuild(),
  pageBuild({
    minify: true,
    banner: `/*! uPlot\n${notice}*/`,
    copy: [
      'page/index.html',
      'page/live.css',
      `${REPORT}/page/style.css`,
      `${REPORT}/node_modules/uplot/dist/uPlot.min.css`,
    ],
  }),
];

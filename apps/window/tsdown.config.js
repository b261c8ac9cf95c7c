import { packageBuild, pageBuild } from '../../tooling/config/tsdown.js';

// The page takes its styles, its viewer and its words for a night from the report's page.
export default [
  packageBuild(),
  pageBuild({ copy: ['page/index.html', 'page/window.css', '../../packages/report/page/style.css'] }),
];

// What the window shares with the report's page.
export { byId, html } from '../../../packages/report/page/dom.ts';
export { counted, duration, fixed, percent, whole } from '../../../packages/report/page/format.ts';
export type { Place } from '../../../packages/report/page/pane.ts';
export { factsOf, planOf, titleOf, warningOf } from '../../../packages/report/page/plan.ts';
export { Viewer } from '../../../packages/report/page/viewer.ts';

export { type Report, type ReportOptions, startReport } from './report.ts';

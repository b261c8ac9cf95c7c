// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { type LauncherOptions, pixInsightLauncher } from './launcher.ts';

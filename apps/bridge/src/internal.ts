// For the other @rbf packages only. Unsupported: anything here may change or go in any release.
export { findLastNight } from './nina/last-night.ts';
export { type LauncherOptions, ninaLauncher } from './nina/launchers.ts';
export { SIRIL_SCRIPTS, sirilScript } from './siril/script.ts';
export { keepWatcher } from './watch/lock.ts';

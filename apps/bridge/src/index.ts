export { followNina, type NinaOptions } from './nina/follow.ts';
export { type LauncherOptions, ninaLauncher } from './nina/launchers.ts';
export { serve, type ServeOptions } from './serve/serve.ts';
export { registerSequence, type SequenceOptions, type SequenceResult } from './siril/register-sequence.ts';
export { sirilScript } from './siril/script.ts';
export { watchFolder } from './watch/folder.ts';
export { keepWatcher, stopWatcher } from './watch/lock.ts';
export type { WatchEvent, WatchOptions } from './watch/options.ts';

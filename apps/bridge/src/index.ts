export { followNina, type NinaOptions } from './nina/follow.ts';
export { serve, type ServeOptions } from './serve/serve.ts';
export { registerSequence, type SequenceOptions, type SequenceResult } from './siril/register-sequence.ts';
export { watchFolder } from './watch/folder.ts';
export { type StopOptions, stopWatcher } from './watch/lock.ts';
export type { WatchEvent, WatchOptions } from './watch/options.ts';

export type { RawFile } from './engine.ts';
export { LibRawError } from './errors.ts';
export type { RawHeader } from './header.ts';
export { readRawHeader, readRawPixels } from './read.ts';

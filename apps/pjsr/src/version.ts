/** The version of PixInsight that scripts are told they run in: the first with both dialects. */
export const VERSION = [1, 9, 4] as const;
/** Scripts only ask whether the build is recent enough, so any number past the builds of 1.9.3 serves. */
export const BUILD = 1700;
export const PLATFORM: string = { win32: 'MSWINDOWS', darwin: 'MACOSX' }[process.platform as string] ?? 'LINUX';

/** Negative if `a` is earlier than `b`. Parts that are left out count as 0. */
export function compareVersions(a: readonly number[], b: readonly number[]): number {
  const gaps = Array.from({ length: Math.max(a.length, b.length) }, (_, i) => (a[i] ?? 0) - (b[i] ?? 0));
  return gaps.find((gap) => gap !== 0) ?? 0;
}

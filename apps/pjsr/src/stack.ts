import { describePlace, type Place } from './script-error.ts';

/** The name under which V8 knows the preprocessed script. */
export const SCRIPT_NAME = 'pjsr-script';
/** Enough to reach the script's own line from deep in a fit. */
const STACK_DEPTH = 100;

const origins = new WeakMap<object, Place>();

/** Makes errors speak of the user's files and lines, in `stack` and in SpiderMonkey's `fileName` and `lineNumber`. */
export function mapStacks(places: readonly Place[]): void {
  Error.stackTraceLimit = STACK_DEPTH;
  Error.prepareStackTrace = (error, sites) => {
    const frames = sites
      .filter((site) => site.getFileName() === SCRIPT_NAME)
      .map((site) => ({ name: site.getFunctionName(), place: places[(site.getLineNumber() ?? 1) - 1] }));
    if (frames.length > 0) origins.set(error, frames[0].place);
    const lines = frames.map(({ name, place }) => `    at ${name ?? 'the top level'} (${describePlace(place)})`);
    return [String(error), ...lines].join('\n');
  };
  const fields = { fileName: 'file', lineNumber: 'line' } as const;
  for (const [name, field] of Object.entries(fields)) {
    Object.defineProperty(Error.prototype, name, {
      configurable: true,
      get(this: Error) {
        return placeOf(this)?.[field];
      },
      set(this: Error, value: unknown) {
        Object.defineProperty(this, name, { value, writable: true, configurable: true });
      },
    });
  }
}

/** The script's line at which an error was made. */
export function placeOf(error: unknown): Place | undefined {
  // Reading the stack is what makes V8 prepare it.
  return error instanceof Error && error.stack ? origins.get(error) : undefined;
}

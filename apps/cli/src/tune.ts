import { setFlagsFromString } from 'node:v8';

/**
 * Every thread compiles its own machine code. In a short session that took a quarter of all the time, mostly for
 * functions that never ran long enough to repay it, so the compiler is told to wait about ten times as long.
 * No result depends on this. It holds for the whole process, which is why the library leaves it to the command.
 */
export function tuneCompiler({ hasPixelLoops }: { hasPixelLoops?: boolean } = {}): void {
  // Measured on Node 20. Node 22 and 24 are as fast untuned, and print an error for a flag that they do not know.
  if (!process.versions.v8.startsWith('11.3.')) return;
  setFlagsFromString('--interrupt-budget=600000');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=300');
  // A loop over a whole picture needs both of these.
  if (hasPixelLoops) return;
  setFlagsFromString('--no-turbo-loop-peeling');
  // Or most functions are compiled twice: once from inside a running loop, and once whole.
  setFlagsFromString('--no-use-osr');
}

/**
 * For long sessions. V8 doubles the main thread's young generation now and then, which adds tens of megabytes over some
 * hundreds of frames. Pixels are not on that heap, so a small one of fixed size serves.
 * V8 resets the factor whenever a thread starts, so call this again after each frame.
 */
export function fixHeapSize(): void {
  if (!process.versions.v8.startsWith('11.3.')) return;
  setFlagsFromString('--min-semi-space-size=4');
  setFlagsFromString('--semi-space-growth-factor=1');
}

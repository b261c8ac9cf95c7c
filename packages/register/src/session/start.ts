import { identityOf, type MeasuredFrame, resolveAddress } from '../registrar/frame.ts';
import type { Registrar } from '../registrar/registrar.ts';
import { chooseReference } from './choose-reference.ts';
import type { Listed } from './inputs.ts';
import type { SessionOptions } from './options.ts';
import type { Plan } from './plan.ts';

export interface Start {
  readonly reference: MeasuredFrame;
  /** Frames whose stars were found on the way, or are being found. */
  readonly measured: ReadonlyMap<Listed, MeasuredFrame | Promise<MeasuredFrame | undefined>>;
}

export async function findReference(registrar: Registrar, plan: Plan, options: SessionOptions): Promise<Start> {
  const { frames, names, own, earlier } = plan;
  if (options.reference === undefined) {
    const measured = new Map<Listed, MeasuredFrame>();
    return { reference: await chooseReference(registrar, frames, measured, options), measured };
  }
  const identity = identityOf(resolveAddress(options.reference));
  const reference = registrar.loadReference(options.reference, options);
  // The other threads need not wait for the reference. A frame that fails here will fail again when its turn comes.
  const ahead = own
    .slice(0, registrar.threads)
    .filter((index) => !earlier.has(names[index]) && identityOf(frames[index]) !== identity)
    .slice(0, registrar.threads - 1)
    .map((index) => [frames[index], registrar.measure(frames[index], options).catch(() => undefined)] as const);
  return { reference: await reference, measured: new Map(ahead) };
}

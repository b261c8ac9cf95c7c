import type { MeasuredFrame } from '../measure/measure-image.ts';
import { type Candidate, chooseReference } from './reference.ts';

/** Frames are surveyed this many at a time, spread over the night. Their stars are kept, so little work is lost. */
const SAMPLE_SIZE = 9;

/** What the frames of a session share. Every frame is fitted with it. */
export interface Survey {
  readonly reference: MeasuredFrame;
}

export interface Sampled extends MeasuredFrame, Candidate {}

/**
 * The survey stage: the stars of several frames to what they share. Undefined if none of them can be a reference.
 * `isConfirmed` is false if no other frame matches the reference, so that another sample may do better.
 */
export function surveyFrames(sample: readonly Sampled[]): (Survey & { readonly isConfirmed: boolean }) | undefined {
  const choice = chooseReference(sample);
  return choice && { reference: sample[choice.index], isConfirmed: choice.witnesses > 0 };
}

/** Parts the places 0 to `count - 1` into samples. They depend on nothing else, so shards agree. The first holds the middle. */
export function samplesOf(count: number): { place: number; offCentre: number }[][] {
  const samples = Math.ceil(count / SAMPLE_SIZE);
  const middle = (count - 1) / 2;
  const all = Array.from({ length: count }, (_, place) => ({
    place,
    offCentre: Math.abs(place - middle) / Math.max(middle, 1),
  }));
  return Array.from({ length: samples }, (_, turn) =>
    all.filter(({ place }) => place % samples === (Math.floor(middle) + turn) % samples),
  );
}

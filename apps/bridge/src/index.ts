export { registerSequence, type SequenceOptions, type SequenceResult } from './siril/register-sequence.ts';
export { sirilScript } from './siril/script.ts';

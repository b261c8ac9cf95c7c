import process from 'node:process';
import { Script } from 'node:vm';
import { parentPort } from 'node:worker_threads';
import { warn } from './objects/console.ts';
import { prepareRealm } from './realm.ts';
import { engine, type Failure, job } from './runtime.ts';
import { describePlace, messageOf, ScriptError } from './script-error.ts';
import { preprocess, type Program } from './source/preprocess.ts';
import { mapStacks, placeOf, SCRIPT_NAME } from './stack.ts';

const MISSING = 'If it belongs to PixInsight, rbf does not have it: see docs/pixinsight.md.';

function compile({ code, places }: Program): Script {
  try {
    return new Script(code, { filename: SCRIPT_NAME });
  } catch (error) {
    // Node gives the line of a syntax error only as the start of the stack.
    const line = Number(/^.*:(\d+)\n/.exec((error as Error).stack ?? '')?.[1]);
    throw new ScriptError(places[Math.min(line, places.length) - 1] ?? job, `${String(error)}.`);
  }
}

function describe(error: unknown): Failure {
  if (error instanceof ScriptError) {
    return { place: { file: error.file, line: error.line }, reason: error.reason, started: false };
  }
  const message = messageOf(error);
  const isMissing = /( is not defined| is not a function| is not a constructor)$/.test(message);
  const reason = isMissing ? `${message}. ${MISSING}` : message;
  return { place: placeOf(error) ?? { file: job.file }, reason, started: true };
}

// This also hears of a promise that the script left rejected.
process.on('uncaughtException', (error) => parentPort?.postMessage(describe(error)));

const program = preprocess(job.file, (place, text) => warn(`${describePlace(place)}: ${text}`));
const script = compile(program);
engine.dialect = program.dialect;
mapStacks(program.places);
prepareRealm();
// The thread's own realm, not a new context: there `instanceof Array` would fail on what we return, and globals are slow.
script.runInThisContext({ displayErrors: false });

// Loaded into the command with --import. It writes when each of the threads' tasks began and ended to the file TASK_LOG.
import { writeFileSync } from 'node:fs';
import { Worker } from 'node:worker_threads';

const tasks = [];
const { postMessage } = Worker.prototype;
Worker.prototype.postMessage = function (request) {
  const start = performance.now() / 1e3;
  const note = () => tasks.push({ name: request.task, start, end: performance.now() / 1e3 });
  if (request) this.prependOnceListener('message', note);
  return postMessage.call(this, request);
};
process.on('exit', () => writeFileSync(process.env.TASK_LOG, JSON.stringify({ tasks, end: performance.now() / 1e3 })));

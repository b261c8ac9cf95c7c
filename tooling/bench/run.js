// pnpm bench [section...]
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus, loadavg } from 'node:os';
import { basename } from 'node:path';
import { createReport } from './report.js';

const folder = new URL('sections/', import.meta.url);
const known = readdirSync(folder)
  .filter((file) => file.endsWith('.js'))
  .map((file) => basename(file, '.js'));
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no benchmark called "${unknown}".\nUsage: pnpm bench [${known.join('] [')}]`);
  process.exit(2);
}

const report = createReport();
const machine = `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, load ${loadavg()[0].toFixed(1)}`;
report.note(`${machine}; ${process.platform}, Node ${process.versions.node}`);
for (const name of asked.length > 0 ? asked : known) {
  report.note(`## ${name}`);
  try {
    const { default: section } = await import(new URL(`${name}.js`, folder));
    await section(report);
  } catch (error) {
    console.error(`The ${name} benchmark failed:`, error);
    process.exitCode = 1;
  }
}

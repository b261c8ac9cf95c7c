import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';

const SUFFIX = '?wasm';
const PREFIX = '\0assembly:';
const FLAGS = ['-O3', '--noAssert', '--enable', 'simd', '--runtime', 'stub', '--use', 'abort='];
const CACHE = join(import.meta.dirname, 'node_modules', '.cache');

/**
 * A Rolldown and Vite plugin: `import instantiate from '../assembly/index.ts?wasm'` compiles that AssemblyScript file
 * and embeds the binary, so a package needs no loader and no file access in Node or in a browser.
 */
export function assemblyPlugin() {
  return {
    name: 'assembly',
    enforce: 'pre',
    resolveId(source, importer) {
      if (!source.endsWith(SUFFIX)) return null;
      const entry = resolve(dirname(importer), source.slice(0, -SUFFIX.length));
      // The id is printed in the bundle, so it must not be an absolute path.
      return `${PREFIX}${relative('.', entry)}.js`;
    },
    async load(id) {
      if (!id.startsWith(PREFIX)) return null;
      const binary = await compileCached(resolve(id.slice(PREFIX.length, -'.js'.length)));
      return `
        let compiled;
        export default function instantiate() {
          const text = "${binary.toString('base64')}";
          compiled ??= new WebAssembly.Module(
            globalThis.Buffer?.from(text, "base64") ?? Uint8Array.from(atob(text), (c) => c.charCodeAt(0)),
          );
          return new WebAssembly.Instance(compiled).exports;
        }`;
    },
  };
}

/** Loading the compiler takes seconds, so binaries are kept by the hash of their folder's sources. */
async function compileCached(entry) {
  const hash = createHash('sha256').update([entry, ...FLAGS].join(' '));
  hash.update(readFileSync(new URL(import.meta.resolve('assemblyscript/package.json'))));
  for (const name of readdirSync(dirname(entry), { recursive: true }).sort()) {
    if (name.endsWith('.ts')) hash.update(readFileSync(join(dirname(entry), name)));
  }
  const cached = join(CACHE, `${hash.digest('hex')}.wasm`);
  if (!existsSync(cached)) {
    mkdirSync(CACHE, { recursive: true });
    const partial = `${cached}.${process.pid}`;
    writeFileSync(partial, await compile(entry));
    renameSync(partial, cached);
  }
  return readFileSync(cached);
}

async function compile(entry) {
  const { main } = await import('assemblyscript/asc');
  let binary;
  const { error, stderr } = await main([entry, '--outFile', 'out.wasm', ...FLAGS], {
    writeFile: (_name, contents) => void (binary = contents),
  });
  if (error) throw new Error(`${entry} does not compile:\n${stderr.toString()}`);
  return binary;
}

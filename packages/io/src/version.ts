import { createRequire } from 'node:module';

/** This package's. The path is the same whether this module is in src/ or in dist/. */
export function packageVersion(): string {
  return (createRequire(import.meta.url)('../package.json') as { version: string }).version;
}

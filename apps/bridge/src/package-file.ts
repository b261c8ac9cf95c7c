/** A file of this package. The same whether this module is in src/ or in dist/. */
export function packageFile(path: string): URL {
  return new URL(`../${path}`, import.meta.url);
}

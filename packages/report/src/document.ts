import { readFileSync, statSync } from 'node:fs';
import { namingFile } from '@rbf/io/internal';

/** How every report begins. The number is that of the layout of the data inside. */
const OPENING = '<!doctype html>\n<html lang="en" data-rbf-report="';
const VERSION = 1;
/** The browser itself keeps the page from asking for anything. */
export const REPORT_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";
/** Far above any report, and keeps some other huge file out of memory. */
const MAX_PAGE_BYTES = 256 * 2 ** 20;
const KEPT_BLOCK = /<script type="application\/json" id="(?:crops|pictures)-(\w+)">([^<]*)<\/script>/g;
/** The length of the digests that name such blocks. */
export const KEY_DIGITS = 16;

/** Data for the page. With no `<` in it, nothing that a name or a header holds can end the block. */
export function dataBlock(id: string, data: unknown): string {
  return `<script type="application/json" id="${id}">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>`;
}

/** The whole page around its blocks of data. */
export function assemble(blocks: readonly string[]): Buffer[] {
  // The same place whether this file runs from src or from dist.
  const asset = (name: string): string => readFileSync(new URL(`../dist/page/${name}`, import.meta.url), 'utf8');
  const head = `${OPENING}${VERSION}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${REPORT_POLICY}">
<link rel="icon" href="data:,">
<title>rbf report</title>
<style>${asset('uPlot.min.css')}\n${asset('style.css')}</style>
${asset('body.html')}`;
  const tail = `\n<script type="module">${asset('main.js')}</script>\n</html>\n`;
  return [head, blocks.join('\n'), tail].map((text) => Buffer.from(text));
}

/** The blocks of crops and pictures in a report, by key. Undefined if the file is not a report. */
export function readEarlierBlocks(path: string): Promise<Map<string, string> | undefined> {
  return namingFile(path, 'read', () => {
    const stats = statSync(path);
    const page = stats.isFile() && stats.size <= MAX_PAGE_BYTES ? readFileSync(path, 'latin1') : '';
    if (!page.startsWith(OPENING)) return Promise.resolve(undefined);
    const blocks = page.startsWith(`${OPENING}${VERSION}"`) ? [...page.matchAll(KEPT_BLOCK)] : [];
    return Promise.resolve(new Map(blocks.map(([block, key]) => [key, block])));
  });
}

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { launchChromium, withPage } from '../browser.js';
import { available } from '../needs.js';
import { sharedScratch } from '../testing.js';

describe.runIf(available('chromium'))('withPage', () => {
  const folder = sharedScratch();
  let browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());

  function visit(html) {
    writeFileSync(join(folder, 'page.html'), html);
    return withPage(pathToFileURL(join(folder, 'page.html')), (page) => page.title(), { browser });
  }

  test('passes a quiet page', async () => {
    expect(await visit('<title>Quiet</title>')).toBe('Quiet');
  });

  test.each([
    ['<script>console.error("oh")</script>', /console error: oh/],
    ['<script>throw new Error("oh")</script>', /uncaught: Error: oh/],
    ['<img src="beside.png">', /outside request: .*beside.png/],
  ])('fails %s', async (html, fault) => {
    await expect(visit(html)).rejects.toThrow(fault);
  });
});

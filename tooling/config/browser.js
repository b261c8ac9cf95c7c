import { chromium } from 'playwright-core';
import { findChromium } from './needs.js';

/** Options for `withPage`. */
const DESKTOP = { viewport: { width: 1440, height: 900 } };
export const PHONE = { viewport: { width: 390, height: 844 }, deviceScaleFactor: 2, isMobile: true, hasTouch: true };

/** The system's Chromium, headless. Ask `available('chromium')` first, and close it afterwards. */
export function launchChromium() {
  // No outside name resolves, so a request that a test reports has gone nowhere.
  const args = ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost', '--no-proxy-server'];
  return chromium.launch({ executablePath: findChromium(), args });
}

/**
 * Opens `url`, runs `work(page)` and returns its result. Throws if the page logged an error, threw, raised an alert, or
 * asked for anything but its own origin, or for a `file:` page anything but itself.
 *
 * Options are those of Playwright's `newContext`, and two more: `browser`, to share one between tests, and `expected`,
 * a pattern for console errors that the test provokes.
 */
export async function withPage(url, work, { browser, expected, ...options } = {}) {
  const host = browser ?? (await launchChromium());
  const context = await host.newContext({ ...DESKTOP, ...options });
  const faults = [];
  try {
    const page = await context.newPage();
    watch(page, new URL(url), (fault) => expected?.test(fault) || faults.push(fault));
    await page.goto(String(url));
    const result = await work(page);
    if (faults.length === 0) return result;
  } catch (error) {
    if (faults.length === 0) throw error;
    // What the page said usually explains the failure.
    faults.push(error.stack);
  } finally {
    await (browser ? context : host).close();
  }
  throw new Error(`The page misbehaved:\n${faults.join('\n')}`);
}

function watch(page, home, report) {
  const checkAddress = (address) => isOwn(new URL(address), home) || report(`outside request: ${address}`);
  page.on('request', (request) => checkAddress(request.url()));
  page.on('websocket', (socket) => checkAddress(socket.url()));
  page.on('console', (message) => message.type() === 'error' && report(`console error: ${message.text()}`));
  page.on('pageerror', (error) => report(`uncaught: ${error.stack ?? error.message}`));
  page.on('dialog', (dialog) => {
    if (dialog.type() !== 'beforeunload') report(`${dialog.type()}: ${dialog.message()}`);
    return dialog.accept();
  });
}

function isOwn(address, home) {
  if (['data:', 'blob:', 'about:'].includes(address.protocol)) return true;
  return home.protocol === 'file:' ? address.pathname === home.pathname && !address.host : address.host === home.host;
}

import { appendFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { ninaLauncher } from '@rbf/bridge/internal';
import { encodeImage } from '@rbf/io';
import { expect, test } from 'vitest';
import { apiAddresses, lightsInMessage } from '../src/nina/api.ts';
import { Finder } from '../src/nina/finder.ts';
import { Inbox } from '../src/watch/inbox.ts';
import { fitsBytes, put, scratch, smallScene } from './helpers.ts';

const image = smallScene([{}]).expose(0);

/** The clock is the test's own. */
function inbox() {
  const notices = [];
  const box = new Inbox([], { output: '', onEvent: ({ message }) => notices.push(message) });
  let now = 0;
  const after = async (seconds, file) => {
    box.offer(file);
    return [...(await box.take(now)), ...(await box.take((now += 1000 * seconds)))].length;
  };
  return { notices, after };
}

test.each(['fits', 'xisf', 'tiff'])('a %s file is taken once, when its last byte is there', async (format) => {
  const bytes = await encodeImage(image, { format });
  const [file, { after, notices }] = [put(join(scratch(), `a.${format}`), ''), inbox()];
  const cuts = [0, 0, 5, 3000, 100_000, bytes.length - 1, bytes.length];
  for (const [i, end] of cuts.slice(1).entries()) {
    appendFileSync(file, bytes.subarray(cuts[i], end));
    expect(await after(1, file), `${end} bytes`).toBe(Number(end === bytes.length));
  }
  expect([await after(1, file), notices]).toEqual([0, []]);
});

test('a copy that took its full size first is waited for', async () => {
  const [bytes, { after }] = [await fitsBytes(image), inbox()];
  const file = put(join(scratch(), 'a.fits'), Buffer.from(bytes).fill(0, 200_000));
  expect(await after(1, file)).toBe(0);
  expect(await after(1, put(file, bytes))).toBe(1);
});

test('a file that stays cut short is mentioned once, and taken if it is mended', async () => {
  const [bytes, { after, notices }] = [await fitsBytes(image), inbox()];
  const file = put(join(scratch(), 'a.fits'), bytes.subarray(0, 9000));
  expect([await after(60, file), await after(60, file)]).toEqual([0, 0]);
  expect(notices).toEqual([expect.stringContaining('a.fits: is truncated')]);
  expect(await after(1, put(file, bytes))).toBe(1);
});

test("N.I.N.A.'s file is told from an old namesake, and found without a name", async () => {
  const [root, heard] = [scratch(), []];
  const finder = new Finder('', { offer: (file) => heard.push(file), notify: (message) => heard.push(message) });
  const dated = (name, seconds) => (utimesSync(put(join(root, name), ''), seconds, seconds), join(root, name));
  dated('old/0001.fits', 1000);
  finder.want({ name: '0001.fits', date: 90_000_000 }, 0);
  finder.want({ name: 'lost.fits', date: 90_000_000 }, 0);
  await finder.search(root, 1000);
  expect(heard).toEqual([]);
  const files = [dated('new/0001.fits', 89_999), dated('new/0002.fits', 90_299)];
  finder.want({ date: 90_300_000 }, 0);
  await finder.search(root, 2000);
  await finder.search(root, 60_000);
  expect(heard).toEqual([...files, expect.stringContaining('saved lost.fits, but it is not under')]);
});

test("N.I.N.A.'s file is found where the disk spells its accents apart, as a share on macOS does", async () => {
  const [root, heard] = [scratch(), []];
  const finder = new Finder('', { offer: (file) => heard.push(file), notify: (message) => heard.push(message) });
  const file = put(join(root, 'Pléiades.fits'.normalize('NFD')), '');
  finder.want({ name: 'Pléiades.fits'.normalize('NFC'), date: 0 }, 0);
  await finder.search(root, 0);
  expect(heard).toEqual([file]);
});

test.each(['a.CR2', 'a.nrw', 'a.srw'])('the unknown camera raw file %s is mentioned', async (name) => {
  const { after, notices } = inbox();
  expect(await after(1, put(join(scratch(), name), 'raw '.repeat(50_000)))).toBe(0);
  expect(notices).toEqual([expect.stringContaining('a kind of raw file that LibRaw does not know')]);
});

test('reads addresses and messages of the Advanced API', () => {
  expect(apiAddresses('scope').socket).toBe('ws://scope:1888/v2/socket');
  expect(apiAddresses('http://[::1]:80/v2/api').rest).toBe('http://[::1]/v2/api');
  expect(() => apiAddresses('ftp://scope')).toThrow('no address');
  expect(['', 'null', '{"Response":"hello"}', '{"Response":{"Event":"IMAGE-SAVE"}}'].flatMap(lightsInMessage)).toEqual(
    [],
  );
});

test('a Windows launcher quotes what cmd would misread', () => {
  const text = ninaLauncher({ command: ['C:\\a & b\\node.exe', '100%', 'D:\\'], log: 'C:\\é.log', windows: true });
  expect(text).toContain('chcp 65001 >nul\r\n"C:\\a & b\\node.exe" "100%%" "D:\\\\" >> "C:\\é.log" 2>&1\r\n');
});

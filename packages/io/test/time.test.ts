import { describe, expect, it } from 'vitest';
import { exposureMiddle, exposureSeconds, exposureTime } from '../src/time.ts';

const cards = (header: Record<string, string | number>) =>
  Object.entries(header).map(([key, value]) => ({ key, value }));

describe('the start of an exposure', () => {
  it.each<Record<string, string | number>>([
    { 'DATE-OBS': '2019-03-26T05:12:09' },
    { 'DATE-OBS': '2019-03-26 05:12:09.0000000Z' },
    { 'DATE-OBS': '2019-03-25T22:12:09-07:00' },
    { 'DATE-OBS': '2019-03-26T10:42:09+0530' },
    { 'DATE-OBS': '2019:03:26 05:12:09' },
    { 'DATE-OBS': '2019-03-26T05:12:09', 'TIME-OBS': '22:12:09' },
    { 'DATE-OBS': '2019-03-26', 'TIME-OBS': '05:12:09' },
    { 'DATE-OBS': '2019-03-26', 'TIME-OBS': '2019-03-26T05:12:09' },
    { 'DATE-OBS': '2019-03-26T00:00:00', 'TIME-OBS': '05:12:09' },
    { 'DATE-OBS': '2019-03-26', UTCSTART: '05:12:9.00' },
    { 'DATE-OBS': '26/03/19', UT: 5.2025 },
    { UT_DATE: '190326  ', UT: '05:12:09.00' },
    { 'DATE-OBS': '2019-03-26', 'MJD-OBS': 58568.216770834 },
    { JD: 2458568.716770835 },
    { 'DATE-OBS': '0000-00-00T00:00:00', 'MJD-OBS': 0, EXPSTART: 2458568.716770835 },
    { 'DATE-AVG': '2019-03-26T05:12:39', EXPTIME: 60 },
    { 'DATE-END': '2019-03-26T05:13:09', EXPOSURE: '60' },
  ])('is read from %j', (header) => {
    expect(exposureTime(cards(header))).toBe('2019-03-26T05:12:09.000Z');
  });

  it.each(['09.705983', '09.705', '08.123', '01.001'])('keeps the whole milliseconds of %s', (seconds) => {
    const time = `2019-03-26T05:12:${seconds}`;
    expect(exposureTime(cards({ 'DATE-OBS': time }))).toBe(`${time.slice(0, 23)}Z`);
  });

  it('may be midnight, or in the last century', () => {
    expect(exposureTime(cards({ 'DATE-OBS': '2019-03-26T00:00:00' }))).toBe('2019-03-26T00:00:00.000Z');
    expect(exposureTime(cards({ UT_DATE: '980326', UT: '23:59:59.5' }))).toBe('1998-03-26T23:59:59.500Z');
  });

  it.each<Record<string, string | number>>([
    {},
    { 'DATE-OBS': '2019-03-26' },
    { 'TIME-OBS': '05:12:09' },
    { 'DATE-OBS': '2019-02-30T05:12:09' },
    { 'DATE-OBS': '2019-03-26T05:72:09' },
    { DATE: '2019-03-26T05:12:09' },
    { JD: 1e300 },
  ])('is not made up from %j', (header) => {
    expect(exposureTime(cards(header))).toBeUndefined();
    expect(exposureMiddle(cards(header))).toBeUndefined();
  });
});

describe('the middle of an exposure', () => {
  it.each<Record<string, string | number>>([
    { 'DATE-OBS': '2019-03-26T23:59:00', EXPTIME: 180 },
    { 'DATE-OBS': '2019-03-26T23:59:00', 'DATE-END': '2019-03-27T00:02:00' },
    { 'DATE-OBS': '2019-03-26T23:58:00', EXPTIME: 180, 'DATE-AVG': '2019-03-27T00:00:30' },
    { 'DATE-END': '2019-03-27T00:02:00', EXP: 180 },
  ])('is read from %j', (header) => {
    expect(exposureMiddle(cards(header))).toBe(Date.parse('2019-03-27T00:00:30Z'));
    expect(exposureSeconds(cards(header))).toBe(180);
  });
});

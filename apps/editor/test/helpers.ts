import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch as scratchFolder } from '../../../tooling/config/testing.js';

export const SIZE = { width: 160, height: 120 };
export const CORNERS = [0, 119].flatMap((y) => [0, 159].map((x) => [x, y, x, y]));
export const CROSSED = [...CORNERS, [60, 60, 90, 60], [100, 60, 70, 60]];

/** Turns names into paths in a folder that goes when the test ends. */
export function scratch() {
  const folder = scratchFolder();
  return (name: string) => join(folder, name);
}

/** Red tells each pixel's x and green its y, so a warped pixel says where it came from. One corner is pure black. */
export function ramp({ width, height } = SIZE) {
  const channel = (value) =>
    new Uint8Array(width * height).map((_, i) => {
      const [x, y] = [i % width, Math.floor(i / width)];
      return x < 12 && y < 12 ? 0 : value(x, y);
    });
  return { width, height, channels: [channel((x) => x), channel((_, y) => y), channel(() => 200)] };
}

export function writeTable(path: string, rows: number[][]) {
  writeFileSync(path, ['x,y,to_x,to_y', ...rows].join('\n'));
  return path;
}

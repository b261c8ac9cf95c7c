import type { Sums } from '@rbf/combine/internal';
import type { Shift } from '@rbf/register/internal';
import type { Rectangle } from '@rbf/resample';

/** The light of the stars alone, or of the comet alone, on a part of the output grid. It lies in shared memory. */
export interface Overlay extends Rectangle {
  readonly channels: readonly Float32Array[];
  /** 1 on the cores, which change too much with the seeing to be subtracted. */
  readonly cores: Uint8Array;
}

export function createOverlay(area: Rectangle, channels: number): Overlay {
  const { left, top, width, height } = area;
  const memory = (bytes: number): SharedArrayBuffer => new SharedArrayBuffer(bytes * width * height);
  const planes = Array.from({ length: channels }, () => new Float32Array(memory(4)));
  return { left, top, width, height, channels: planes, cores: new Uint8Array(memory(1)) };
}

/**
 * Takes the overlay off a window of one frame, and blanks its cores. The window's pixels are `zoom` output pixels wide.
 * Output pixel p shows the overlay's p + `offset`, and `scales` bring the frame to the overlay's brightness.
 */
export function subtractOverlay(
  planes: readonly Float32Array[],
  window: Rectangle,
  overlay: Overlay,
  { offset, zoom }: { readonly offset: Shift; readonly zoom: number },
  scales: readonly number[],
): void {
  const { width, height, cores } = overlay;
  const u = (window.left + 0.5) * zoom - 0.5 + offset[0] - overlay.left;
  const v = (window.top + 0.5) * zoom - 0.5 + offset[1] - overlay.top;
  const [firstX, endX] = [Math.max(0, Math.ceil(-u / zoom)), Math.min(window.width, (width - 1 - u) / zoom)];
  const [firstY, endY] = [Math.max(0, Math.ceil(-v / zoom)), Math.min(window.height, (height - 1 - v) / zoom)];
  planes.forEach((plane, channel) => {
    const [light, share] = [overlay.channels[channel], 1 / scales[channel]];
    for (let y = firstY; y < endY; y++) {
      const top = (v + y * zoom) | 0;
      const down = v + y * zoom - top;
      const nearestRow = Math.round(down) * width;
      for (let x = firstX, at = y * window.width + x; x < endX; x++, at++) {
        const left = (u + x * zoom) | 0;
        const right = u + x * zoom - left;
        const from = top * width + left;
        const above = light[from] + right * (light[from + 1] - light[from]);
        const below = light[from + width] + right * (light[from + width + 1] - light[from + width]);
        const isCore = cores[from + nearestRow + (right < 0.5 ? 0 : 1)];
        plane[at] = isCore ? NaN : plane[at] - share * (above + down * (below - above));
      }
    }
  });
}

/** Calls `visit` with each pixel of an area, counted within the area and within the whole picture. */
export function forEachPixel(
  area: Rectangle,
  { width }: Pick<Sums, 'width'>,
  visit: (own: number, whole: number, x: number, y: number) => void,
): void {
  for (let y = area.top, own = 0; y < area.top + area.height; y++) {
    for (let x = area.left; x < area.left + area.width; x++) visit(own++, y * width + x, x, y);
  }
}

/** Puts the overlay into a picture whose mean has been taken with `gain`. Its mean can then be taken again, with a gain of 1. */
export function addOverlay(picture: Sums, overlay: Overlay, gain: number): void {
  const { channels, weights, otherWeights = [] } = picture;
  for (const plane of [weights, ...otherWeights]) plane.forEach((weight, i) => (plane[i] = Math.sign(weight)));
  channels.forEach((channel, c) =>
    forEachPixel(overlay, picture, (own, whole) => (channel[whole] += gain * overlay.channels[c][own])),
  );
}

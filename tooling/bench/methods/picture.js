import { resample } from '@rbf/resample';

const PAPER = [250, 248, 242];
const INK = [30, 34, 44];
const MARK = [220, 40, 40];
/** From the middle of the card outwards, each `RING_WIDTH` pixels wide. */
const RINGS = [[255, 214, 120], PAPER, [150, 205, 235], PAPER];
const RING_WIDTH = 20;
const GRID_SPACING = 12;

function paint({ width, height }, colourAt) {
  const colours = Array.from({ length: width * height }, (_, i) => colourAt(i % width, Math.floor(i / width), i));
  return { width, height, channels: [0, 1, 2].map((c) => Uint8Array.from(colours, (colour) => Math.round(colour[c]))) };
}

const mix = (under, over, cover) =>
  under.map((value, c) => value + Math.min(1, Math.max(0, cover)) * (over[c] - value));

/** Rings under a square grid. */
export function testCard(size) {
  return paint(size, (x, y) => {
    const radius = Math.hypot(x - size.width / 2, y - size.height / 2);
    const ring = RINGS[Math.floor(radius / RING_WIDTH) % RINGS.length];
    return mix(ring, INK, x % GRID_SPACING === 0 || y % GRID_SPACING === 0 ? 0.7 : 0);
  });
}

/** The card as the warp moves it, pulled through the warp's true inverse. */
export function warpCard(card, warp) {
  const coverage = new Uint8Array(card.width * card.height);
  const { channels } = resample(card, { map: warp.inverse }, { interpolation: 'bilinear', coverage });
  return paint(card, (x, y, i) => (coverage[i] ? channels.map((samples) => samples[i]) : [255, 255, 255]));
}

/** A dot on each of `places`, with a line to the matching one of `ends`. */
export function markLandmarks(image, places, ends = places) {
  return paint(image, (x, y, i) => {
    let cover = 0;
    for (let k = 0; k < places.length; k += 2) {
      const [px, py, dx, dy] = [x - places[k], y - places[k + 1], ends[k] - places[k], ends[k + 1] - places[k + 1]];
      const along = Math.min(1, Math.max(0, (px * dx + py * dy) / (dx * dx + dy * dy))) || 0;
      cover = Math.max(cover, 4 - Math.hypot(px, py), 1.5 - Math.hypot(px - along * dx, py - along * dy));
    }
    const ground = image.channels.map((samples) => samples[i]);
    return mix(ground, MARK, cover);
  });
}

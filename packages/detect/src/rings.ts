import { type Image, median, type Size } from '@rbf/core';
import type { Columns } from './catalogue.ts';
import { scanRows } from './scan.ts';

/** Rings are sought in the image at a quarter of its size. Lengths below are in its cells, of this many pixels. */
const CELL = 4;
/** Rings from 28 to 100 pixels across. Smaller ones are found as peaks. */
const RADII = Array.from({ length: 19 }, (_, i) => 3.5 + i / 2);
/** An edge is this many times as steep as the median slope, which noise reaches once in 500 cells. */
const STEEP = 3;
/** The votes for a centre must come from all round: their mean direction is shorter than this. An arc's is near 1. */
const LOPSIDED = 0.3;
/** Rings are the frame's stars if there are this many, and they account for this share of all that is steep. */
const LEAST = { rings: 4, share: 0.2 };
/** In pixels: the error of a centre, which the shadows of the secondary mirror and its vanes decide. */
const CENTRE_ERROR = 0.3;

/** A steep cell, and the unit vector that points up its slope. */
type Edge = Readonly<Record<'x' | 'y' | 'dx' | 'dy' | 'slope', number>>;
type Ring = Readonly<Record<'x' | 'y' | 'votes', number>>;

/**
 * The stars of a frame that is far out of focus, or undefined if it shows no such rings or discs. Every steep cell votes
 * for the place one radius up its slope (a Hough transform), so rings that overlap are still told apart.
 */
export function findRings(image: Image, most: number, isHidden: (place: Ring) => boolean): Columns | undefined {
  const size = { width: image.width >> 2, height: image.height >> 2 };
  const edges = findEdges(scanRows(image).reduced, size);
  const votes = new Float32Array(size.width * size.height);
  const sharpness = RADII.map((radius) => {
    castVotes(edges, radius, size, votes);
    // Summed over the voters, which are far fewer than the cells.
    return edges.reduce((sum, edge) => sum + edge.slope * (votes[cellVotedFor(edge, radius, size)] ?? 0), 0);
  });
  const radius = RADII[sharpness.indexOf(Math.max(...sharpness))];
  castVotes(edges, radius, size, votes);
  const all = findCentres(edges, radius, size, votes);
  const steepness = edges.reduce((sum, { slope }) => sum + slope, 0);
  if (all.length < LEAST.rings || all.reduce((sum, ring) => sum + ring.votes, 0) < LEAST.share * steepness)
    return undefined;

  const rings = all
    .filter((ring) => !isHidden(ring))
    .sort((a, b) => b.votes - a.votes)
    .slice(0, most);
  const same = (value: number): Float64Array => new Float64Array(rings.length).fill(value);
  return {
    points: Float64Array.from(rings.flatMap(({ x, y }) => [x, y])),
    variances: same(CENTRE_ERROR ** 2),
    // The slopes of a disc's edge add up to its height times its circumference.
    fluxes: Float64Array.from(rings, (ring) => (ring.votes * radius * CELL ** 2) / 2),
    fwhms: same(2 * radius * CELL),
    roundnesses: same(1),
    flags: new Uint8Array(rings.length),
  };
}

/** By Scharr's operator, whose directions are true at any angle. */
function findEdges(cells: Float32Array, { width, height }: Size): Edge[] {
  const rise = (at: number, along: number, aside: number): number => {
    const step = (from: number): number => cells[from + along] - cells[from - along];
    return (3 * step(at - aside) + 10 * step(at) + 3 * step(at + aside)) / 32;
  };
  const slopeAt = (at: number): number => Math.sqrt(rise(at, 1, width) ** 2 + rise(at, width, 1) ** 2);
  const sample = Array.from({ length: 1000 }, (_, i) => slopeAt(Math.floor((cells.length * i) / 1001)));
  const least = STEEP * median(sample.filter((slope) => slope >= 0));
  const edges: Edge[] = [];
  for (let y = 1; y < height - 1; y++) {
    for (let x = 1, at = y * width + 1; x < width - 1; x++, at++) {
      const slope = slopeAt(at);
      if (slope > least) edges.push({ x, y, dx: rise(at, 1, width) / slope, dy: rise(at, width, 1) / slope, slope });
    }
  }
  return edges;
}

/** −1 for a place on or beyond the border. */
function cellVotedFor({ x, y, dx, dy }: Edge, radius: number, { width, height }: Size): number {
  const [column, row] = [Math.round(x + radius * dx), Math.round(y + radius * dy)];
  return column > 0 && row > 0 && column < width - 1 && row < height - 1 ? row * width + column : -1;
}

/** Each vote is spread over 3 x 3 cells, so that it matters little where in a cell the centre lies. */
function castVotes(edges: readonly Edge[], radius: number, size: Size, votes: Float32Array): void {
  votes.fill(0);
  for (const edge of edges) {
    const at = cellVotedFor(edge, radius, size);
    for (let dy = -1; dy <= 1 && at >= 0; dy++) {
      for (let dx = -1; dx <= 1; dx++) votes[at + dy * size.width + dx] += edge.slope / (1 + dx * dx + dy * dy);
    }
  }
}

/** The summits of the votes that a whole circle of edges voted for, each at the mean of its votes, in pixels. */
function findCentres(edges: readonly Edge[], radius: number, size: Size, votes: Float32Array): Ring[] {
  const around = [-2, -1, 0, 1, 2].flatMap((dy) => [-2, -1, 0, 1, 2].map((dx) => dy * size.width + dx));
  const summitNear = (at: number): number =>
    around.reduce((best, step) => (votes[at + step] > votes[best] ? at + step : best), at);
  const voters = new Map<number, Edge[]>();
  for (const edge of edges) {
    const at = cellVotedFor(edge, radius, size);
    if (at < 0) continue;
    const summit = summitNear(at);
    if (!voters.get(summit)?.push(edge)) voters.set(summit, [edge]);
  }
  return [...voters].flatMap(([summit, circle]) => {
    if (circle.length < 2 * Math.PI * radius || summitNear(summit) !== summit) return [];
    const total = circle.reduce((sum, { slope }) => sum + slope, 0);
    const mean = (value: (edge: Edge) => number): number =>
      circle.reduce((sum, edge) => sum + edge.slope * value(edge), 0) / total;
    if (
      Math.hypot(
        mean(({ dx }) => dx),
        mean(({ dy }) => dy),
      ) > LOPSIDED
    )
      return [];
    const [x, y] = [mean(({ x, dx }) => x + radius * dx), mean(({ y, dy }) => y + radius * dy)];
    return [{ x: (x + 0.5) * CELL - 0.5, y: (y + 0.5) * CELL - 0.5, votes: total }];
  });
}

// What the server and its page tell each other. Both ship in one package, so this needs no version.
import type { Size } from '@rbf/core';
import type { WarpSettings } from './landmark-warp.ts';

export type Point = readonly [x: number, y: number];

export interface Landmark {
  readonly source: Point;
  readonly target: Point;
}

/** All that the user changes, and the body of `POST save`. */
export interface Draft {
  readonly landmarks: readonly Landmark[];
  readonly settings: WarpSettings;
}

/** `GET picture` and `GET reference`, with or without `?stretched`, give the channels' bytes one after another. */
export interface PictureInfo extends Size {
  readonly name: string;
  /** How to turn the stored rows for showing, as in EXIF (1 to 8). */
  readonly orientation: number;
}

/** The answer to `GET start`. */
export interface Start {
  readonly picture: PictureInfo;
  readonly reference?: PictureInfo;
  readonly output: PictureInfo;
  /** Whether the picture is too dark to see as it is. */
  readonly stretched: boolean;
  readonly draft: Draft;
}

export function pairsOf(landmarks: readonly Landmark[]): { source: Float64Array; target: Float64Array } {
  return {
    source: Float64Array.from(landmarks.flatMap(({ source }) => source)),
    target: Float64Array.from(landmarks.flatMap(({ target }) => target)),
  };
}

/** Every digit is kept, so the file gives the same warp again. */
export function landmarksCsv(landmarks: readonly Landmark[]): string {
  return ['x,y,to_x,to_y', ...landmarks.map(({ source, target }) => [...source, ...target].join()), ''].join('\n');
}

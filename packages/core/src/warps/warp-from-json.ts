import type { Warp, WarpJson } from '../warp.ts';
import { linearWarp } from './linear-warp.ts';
import { rbfWarp } from './rbf-warp.ts';

/** The warp that `toJSON` described. */
export function warpFromJson(json: WarpJson): Warp {
  switch (json.type) {
    case 'linear':
      return linearWarp(json.matrix);
    case 'rbf':
      return rbfWarp(json);
  }
}

// Hot loops are do-while loops: V8 hoists constants only out of a body that is sure to run, and else rebuilds each
// vector in every turn.
export { divideByOpacities, keepOpacities, premultiply } from './alpha';
export { BLANK_MARGIN, markBlankAreas } from './blank';
export { FLOOR_ROWS } from './clamp';
export { HAS_GAPS, HAS_ZEROS, pack, screenBox, setPacking, unpack } from './convert';
export { demosaicBox, MOSAIC_MARGIN, MOSAIC_SLOT } from './demosaic';
export { address, interpolate, multiplyByAreas } from './interpolate';
export {
  AREAS,
  BOUNDS,
  BOX_BYTES,
  BOX_CAPACITY,
  boxOf,
  controlsOf,
  OPACITIES,
  PHASES,
  positionsOf,
  PROFILE,
  reserve,
  RESULT,
  setBox,
  STAGE,
  TILE_BYTES,
  TILE_HEIGHT,
  TILE_WIDTH,
  WIDE_TILE_WIDTH,
} from './layout';
export { DRIZZLED, DRIZZLED_WEIGHTS, DRIZZLED_WIDTH, drizzleTile, separateColours } from './drizzle';
export { layStrips } from './strips';
export { layMesh } from './mesh';
export { limitRings } from './noise';
export { mendPlane, PLANES, runPasses } from './passes';
export { tabulateSlidingWeights } from './slide';
export { setTile } from './cells';
export { locate } from './positions';
export { measureScales } from './scales';
export { mendEdges, smoothShrunk, stretchFor } from './refine';
export { mayBeMissing } from './vectors';
export { tabulateWeights } from './weights';
export { demosaicXTrans } from './x-trans';
export { interpolateThree, takeWaiting } from './three';

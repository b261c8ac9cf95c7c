// Hot loops are do-while loops: V8 hoists constants only out of a body that is sure to run, and else rebuilds each
// vector in every turn.
export { divideByOpacities, keepOpacities, premultiply } from './alpha';
export { BLANK_MARGIN, markBlankAreas } from './blank';
export { FLOOR_ROWS } from './clamp';
export { pack, setPacking, unpack } from './convert';
export { demosaicBox, MOSAIC_MARGIN, MOSAIC_SLOT } from './demosaic';
export { address, interpolate, multiplyByAreas } from './interpolate';
export {
  AREAS,
  BOUNDS,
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
} from './layout';
export { setTile } from './cells';
export { locate } from './positions';
export { measureScales } from './scales';
export { mendEdges, smoothShrunk, stretchFor } from './refine';
export { mayBeMissing } from './vectors';
export { tabulateWeights } from './weights';
export { demosaicXTrans } from './x-trans';
export { interpolateThree, takeWaiting } from './three';

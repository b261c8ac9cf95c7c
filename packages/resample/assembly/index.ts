export { BLANK_MARGIN, hasZeros, markBlankAreas } from './blank';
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
export { locate, measureScales, setTile } from './positions';
export { mendEdges, smoothShrunk, stretchFor } from './refine';
export { tabulateWeights } from './weights';

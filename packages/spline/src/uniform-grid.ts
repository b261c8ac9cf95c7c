/**
 * A map of the plane as a uniform cubic B-spline. Control point (column, row) belongs at
 * ((column − 1) · spacing, (row − 1) · spacing), so the map is defined from (0, 0) to the last but one.
 */
export interface UniformGrid {
  readonly spacing: number;
  readonly columns: number;
  readonly rows: number;
  /** An (x, y) pair for each control point, row after row. */
  readonly controls: Float64Array;
}

/** `fitUniformGrid` needs this many nodes beyond each side of the region that it covers. */
export const UNIFORM_GRID_MARGIN = 3;

/**
 * The spline that follows a map, from its values (x, y) at nodes `spacing` apart, `columns` to a row. The first node is
 * UNIFORM_GRID_MARGIN steps before (0, 0) on both axes. Cubics are reproduced exactly. Each control point depends on
 * 5x5 nodes only, so a value that is wild or not finite spoils no distant cell.
 */
export function fitUniformGrid(
  values: Float64Array,
  layout: { readonly columns: number; readonly spacing: number },
): UniformGrid {
  const { columns, spacing } = layout;
  const rows = values.length / (2 * columns);
  const least = 2 * UNIFORM_GRID_MARGIN + 2;
  if (!Number.isInteger(rows) || Math.min(columns, rows) < least) {
    throw new RangeError(
      `${values.length / 2} nodes in rows of ${columns} are no grid. It needs whole rows, and ${least} x ${least} nodes.`,
    );
  }
  // Filtering along rows and turning the result, twice, filters both axes and turns it back.
  const controls = filterAndTurn(filterAndTurn(values, columns, rows), rows, columns - 4);
  return { spacing, columns: columns - 4, rows: rows - 4, controls };
}

/** Applies 1 − δ²/6 + δ⁴/36, the start of the series that inverts the B-spline's own (1, 4, 1) / 6. */
function filterAndTurn(values: Float64Array, columns: number, rows: number): Float64Array {
  const turned = new Float64Array(2 * (columns - 4) * rows);
  const line = new Float64Array(columns);
  for (let row = 0; row < rows; row++) {
    for (let axis = 0; axis < 2; axis++) {
      for (let i = 0; i < columns; i++) line[i] = values[2 * (row * columns + i) + axis];
      if (!line.every(Number.isFinite)) {
        continueIntoGaps(line);
        continueIntoGaps(line.reverse());
        line.reverse();
      }
      for (let i = 2; i < columns - 2; i++) {
        const near = line[i - 1] + line[i + 1] - 2 * line[i];
        const far = line[i - 2] + line[i + 2] - 2 * line[i];
        turned[2 * ((i - 2) * rows + row) + axis] = line[i] + (far - 10 * near) / 36;
      }
    }
  }
  return turned;
}

/** Extends each run of finite values by a parabola, just far enough to keep the spline defined up to the run's end. */
function continueIntoGaps(line: Float64Array): void {
  let added = 0;
  for (let i = 0; i < line.length; i++) {
    if (Number.isFinite(line[i])) added = 0;
    else line[i] = i >= 3 && added++ < UNIFORM_GRID_MARGIN ? 3 * (line[i - 1] - line[i - 2]) + line[i - 3] : NaN;
  }
}

/** Where the grid takes each point. Beyond its edge, the outermost cells' cubics carry on. */
export function evaluateUniformGrid(grid: UniformGrid, points: Float64Array): Float64Array {
  const { spacing, columns, rows, controls } = grid;
  const mapped = new Float64Array(points.length);
  for (let i = 0; i < points.length; i += 2) {
    const column = Math.min(Math.max(Math.floor(points[i] / spacing), 0), columns - 4);
    const row = Math.min(Math.max(Math.floor(points[i + 1] / spacing), 0), rows - 4);
    const across = points[i] / spacing - column;
    const down = points[i + 1] / spacing - row;
    for (let axis = 0; axis < 2; axis++) {
      const along = (step: number): number => {
        const at = 2 * ((row + step) * columns + column) + axis;
        return blend(across, controls[at], controls[at + 2], controls[at + 4], controls[at + 6]);
      };
      mapped[i + axis] = blend(down, along(0), along(1), along(2), along(3));
    }
  }
  return mapped;
}

function blend(t: number, a: number, b: number, c: number, d: number): number {
  return (a + 4 * b + c + t * (3 * (c - a) + t * (3 * (a - 2 * b + c) + t * (d - a + 3 * (b - c))))) / 6;
}

import { isNumber } from './numbers.ts';
import { badTable, type RawTable, type TableColumn } from './table.ts';

/** A third column with nothing larger than this could as well hold magnitudes, where smaller is brighter. */
const FAINTEST_MAGNITUDE = 30;

const cellsOf = ({ values }: TableColumn): string[] => Array.from(values, String);

/**
 * Names the columns of a table that has no header: those of numbers get `required` and then `optional`, in order.
 * Refuses where the numbers themselves suggest another order.
 */
export function nameColumns(table: RawTable, required: readonly string[], optional?: 'flux'): RawTable {
  if (table.columns.some(({ name }) => name !== '')) return table;
  const numeric = table.columns.filter((column) => cellsOf(column).some(isNumber));
  const doubt = findDoubt(table, numeric, required.length, optional !== undefined);
  if (doubt)
    throw badTable(
      `has no header, and ${doubt}. Add a first line that names the columns, such as "${required.join()}".`,
    );
  const names = optional ? [...required, optional] : required;
  const columns = table.columns.map((column, index) => ({
    ...column,
    name: names[numeric.indexOf(column)] ?? `column${index + 1}`,
  }));
  return { ...table, columns };
}

function findDoubt(
  table: RawTable,
  numeric: readonly TableColumn[],
  needed: number,
  wantsFlux: boolean,
): string | undefined {
  if (numeric.length < needed) return `has ${numeric.length} of the ${needed} columns of numbers that it needs`;
  if (numeric.length === needed) return undefined;
  const isWhole = (column: TableColumn): boolean => cellsOf(column).every((cell) => /^-?\d+$/.test(cell));
  if (table.separator === ',' && numeric.length >= 2 * needed && numeric.every(isWhole)) {
    return 'its commas may be decimal marks';
  }
  const first = cellsOf(numeric[0]).map(Number);
  const rises = first.every((value, row) => row === 0 || value > first[row - 1]);
  if (isWhole(numeric[0]) && (rises || !isWhole(numeric[1]))) return 'its first column may be row numbers or x';
  const isSmall = (cell: string): boolean => !(Math.abs(parseFloat(cell)) > FAINTEST_MAGNITUDE);
  return wantsFlux && cellsOf(numeric[needed]).every(isSmall) ? 'its third column may be flux or magnitude' : undefined;
}

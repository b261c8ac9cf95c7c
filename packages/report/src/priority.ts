import type { RegisteredRecord } from '@rbf/register';

/** How many frames are taken for each way of standing out. */
const EXTREMES = 10;

/** The frames in the order in which they deserve room on the page: those that stand out, then the night evenly. */
export function byPriority(records: readonly RegisteredRecord[]): RegisteredRecord[] {
  const most = (measure: (record: RegisteredRecord) => number): RegisteredRecord[] =>
    records.toSorted((a, b) => measure(b) - measure(a)).slice(0, EXTREMES);
  const lists = [
    most(({ expectedError }) => expectedError),
    most(({ homographyResidual }) => homographyResidual),
    evenly(records.filter(({ warnings }) => warnings.length > 0)).slice(0, EXTREMES),
  ];
  const inTurn = Array.from({ length: EXTREMES }, (_, rank) => lists.flatMap((list) => list.slice(rank, rank + 1)));
  return [...new Set([...inTurn.flat(), ...evenly(records)])];
}

/** The ends, the middle, the quarters and so on, so that any number from the start are spread over the whole. */
function evenly<T>(items: readonly T[]): T[] {
  const order = new Set<number>();
  for (let parts = 1; order.size < items.length; parts *= 2) {
    for (let part = 0; part <= parts; part++) order.add(Math.round((part * (items.length - 1)) / parts));
  }
  return Array.from(order, (index) => items[index]);
}

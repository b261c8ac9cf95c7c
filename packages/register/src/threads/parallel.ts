/** `Promise.all` that fails only once all have ended, so that none still uses memory which the caller then hands on. */
export async function allEnded<T>(promises: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}

/** Runs `job` on the items in their order, `limit` at a time. After a failure none begins, and `onFailure` hears of it. */
export async function mapLimited<Item, Result>(
  items: readonly Item[],
  limit: number,
  job: (item: Item, index: number) => Promise<Result>,
  onFailure?: (error: unknown) => void,
): Promise<Result[]> {
  const results: Result[] = [];
  const errors: unknown[] = [];
  let next = 0;
  const work = async (): Promise<void> => {
    for (let at = next++; at < items.length && errors.length === 0; at = next++) results[at] = await job(items[at], at);
  };
  const fail = (error: unknown): void => void (errors.push(error) === 1 && onFailure?.(error));
  await Promise.all(Array.from({ length: limit }, () => work().catch(fail)));
  if (errors.length > 0) throw errors[0];
  return results;
}

/** At most `count` bands, which start at multiples of `alignment`. */
export function splitRows(height: number, count: number, alignment: number): [from: number, to: number][] {
  const rows = alignment * Math.ceil(height / alignment / count);
  return Array.from({ length: Math.ceil(height / rows) }, (_, i) => [i * rows, Math.min(height, (i + 1) * rows)]);
}

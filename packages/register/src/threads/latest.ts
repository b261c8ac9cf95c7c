/** Keeps the latest results of some work that many frames need, so that whichever asks first does it for all. */
export class Latest<T> {
  readonly #kept = new Map<string, Promise<T>>();
  readonly #most: number;

  constructor(most = 1) {
    this.#most = most;
  }

  async get(key: string, make: () => Promise<T>): Promise<T> {
    for (let kept = this.#kept.get(key); kept; kept = this.#kept.get(key)) {
      try {
        return await this.keep(key, kept);
      } catch {
        // The frame that began the work may have been cancelled, which must not fail this one.
        if (this.#kept.get(key) === kept) this.#kept.delete(key);
      }
    }
    return this.keep(key, make());
  }

  keep(key: string, value: Promise<T>): Promise<T> {
    this.#kept.delete(key);
    this.#kept.set(key, value);
    if (this.#kept.size > this.#most) this.#kept.delete([...this.#kept.keys()][0]);
    return value;
  }
}

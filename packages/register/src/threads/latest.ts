/** Keeps the latest result of some work that many frames need, so that whichever asks first does it for all. */
export class Latest<T> {
  #kept?: { readonly key: string; readonly value: Promise<T> };

  async get(key: string, make: () => Promise<T>): Promise<T> {
    while (this.#kept?.key === key) {
      const kept = this.#kept;
      try {
        return await kept.value;
      } catch {
        // The frame that began the work may have been cancelled, which must not fail this one.
        if (this.#kept === kept) this.#kept = undefined;
      }
    }
    this.#kept = { key, value: make() };
    return this.#kept.value;
  }
}

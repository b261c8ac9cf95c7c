/** Takes checked fields from parsed JSON. Each error names the field, and what it should have held. */
export class JsonReader {
  readonly #fields: Record<string, unknown>;
  readonly #subject: string;

  constructor(json: unknown, subject: string) {
    if (typeof json !== 'object' || json === null || Array.isArray(json)) {
      throw new TypeError(`The ${subject} must be a JSON object, as toJSON writes it.`);
    }
    this.#fields = json as Record<string, unknown>;
    this.#subject = subject;
  }

  field(name: string): unknown {
    return this.#fields[name];
  }

  object(name: string): JsonReader {
    return new JsonReader(this.field(name), `${this.#subject}'s "${name}"`);
  }

  objects(name: string, length: number): JsonReader[] {
    const list = this.field(name);
    if (!Array.isArray(list) || list.length !== length) this.#refuse(name, `a list of ${length} objects`);
    return list.map((item) => new JsonReader(item, `${this.#subject}'s "${name}"`));
  }

  choice<const T extends string | number>(name: string, choices: readonly T[]): T {
    return choices.find((choice) => choice === this.field(name)) ?? this.#refuse(name, `one of ${choices.join(', ')}`);
  }

  finite(name: string): number {
    const value = this.field(name);
    return typeof value === 'number' && Number.isFinite(value) ? value : this.#refuse(name, 'a number');
  }

  atLeastZero(name: string): number {
    const value = this.field(name);
    return typeof value === 'number' && value >= 0 && value < Infinity ? value : this.#refuse(name, '0 or more');
  }

  positive(name: string): number {
    const value = this.field(name);
    return typeof value === 'number' && value > 0 && value < Infinity ? value : this.#refuse(name, 'a positive number');
  }

  numbers(name: string, length: number): number[] {
    return this.#list(name, `${length} finite numbers`, (list) => list.length === length);
  }

  positives(name: string, length: number): number[] {
    return this.#list(name, `${length} positive numbers`, (list) => list.length === length && list.every((x) => x > 0));
  }

  /** One or more groups of `size` numbers. */
  points(name: string, size: number): number[] {
    const wanted = size > 1 ? `finite numbers, a multiple of ${size} in all` : 'finite numbers';
    return this.#list(name, wanted, (list) => list.length > 0 && list.length % size === 0);
  }

  #list(name: string, wanted: string, fits: (list: number[]) => boolean): number[] {
    const list = this.field(name);
    const good = Array.isArray(list) && list.every(Number.isFinite) && fits(list as number[]);
    return good ? (list as number[]) : this.#refuse(name, `a list of ${wanted}`);
  }

  #refuse(name: string, wanted: string): never {
    const value = this.field(name);
    const found =
      value === undefined ? '; it is missing' : typeof value === 'object' ? '' : `, not ${JSON.stringify(value)}`;
    throw new TypeError(
      `In the ${this.#subject}, "${name}" must be ${wanted}${found}. Restore the file, or fit it again.`,
    );
  }
}

import type { Calibration } from '@rbf/calibrate';

type Load = (set: number, spent?: Calibration) => Promise<Calibration>;

/** Holds one set's masters at a time, so that memory does not grow with the nights and filters. Callers take turns. */
export class Calibrations {
  readonly #load: Load;
  #current?: { readonly set: number; readonly calibration: Promise<Calibration>; users: Promise<unknown> };

  constructor(load: Load) {
    this.#load = load;
  }

  use<T>(set: number, job: (calibration: Calibration) => Promise<T>): Promise<T> {
    const before = this.#current;
    const spent = (): Promise<Calibration | undefined> =>
      before ? before.users.then(() => before.calibration).catch(() => undefined) : Promise.resolve(undefined);
    const current =
      before?.set === set
        ? before
        : { set, calibration: spent().then((memory) => this.#load(set, memory)), users: Promise.resolve() };
    const result = current.calibration.then(job);
    current.users = Promise.allSettled([current.users, result]).then(() => undefined);
    this.#current = current;
    return result;
  }
}

/** Every option of a call. The compiler sees to it that none is missing. */
export type OptionNames<Options> = Readonly<Record<keyof Options, true>>;

/** A loop would otherwise repeat a warning for every call. */
const said = new Set<string>();

function warnOnce(message: string): void {
  if (said.has(message)) return;
  said.add(message);
  console.warn(`rbf: ${message}`);
}

/** Warns of options that `call` would ignore. It does not throw, since a program that passes them may work as it is. */
export function warnOfUnknown<Options>(call: string, options: Options, names: NoInfer<OptionNames<Options>>): void {
  if (typeof options !== 'object') {
    return warnOnce(`${call} takes its options in an object, so "${String(options)}" is ignored.`);
  }
  for (const name in options) {
    if (Object.hasOwn(names, name) || options[name] === undefined) continue;
    warnOnce(`${call} has no option "${name}", so it is ignored. It takes ${Object.keys(names).join(', ')}.`);
  }
}

/** Data may carry any other fields. `mistakes` has those that were likely meant for a field which is missing. */
export function warnOfMistaken(call: string, data: object, mistakes: Readonly<Record<string, string>>): void {
  for (const name in mistakes) {
    if (name in data && !(mistakes[name] in data)) {
      warnOnce(`${call} has no field "${name}" in its data, so it is ignored. Is "${mistakes[name]}" meant?`);
    }
  }
}

/** The options that are meant for one call, out of those of its caller. */
export function pickOptions<Options extends object, Name extends string>(
  options: Options,
  names: Readonly<Record<Name, true>>,
): Pick<Options, Name & keyof Options> {
  const entries = Object.entries(options).filter(([name]) => Object.hasOwn(names, name));
  return Object.fromEntries(entries) as Pick<Options, Name & keyof Options>;
}

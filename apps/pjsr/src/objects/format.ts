const CONVERSION = /%([-+ 0#]*)(\*|\d+)?(?:\.(\*|\d*))?(?:hh?|ll?|[Lzjt])?([diuoxXeEfFgGcs%])/g;
const RADIX: Readonly<Record<string, number>> = { d: 10, i: 10, u: 10, o: 8, x: 16 };

/** C's printf, as a string. */
export function format(template: string, ...values: unknown[]): string {
  const take = (): unknown => {
    if (values.length === 0) throw new Error(`format() has too few values for "${template}".`);
    return values.shift();
  };
  const count = (text?: string): number | undefined =>
    text === undefined ? text : Number(text === '*' ? take() : text);

  return template.replace(CONVERSION, (_, flags: string, wide: string, precise: string, letter: string) => {
    if (letter === '%') return '%';
    const [width = 0, precision, value] = [count(wide), count(precise), take()];
    const pad = (text: string): string =>
      flags.includes('-') || width < 0 ? text.padEnd(Math.abs(width)) : text.padStart(width);
    if (letter === 's') return pad(String(value).slice(0, precision));
    if (letter === 'c') return pad(typeof value === 'number' ? String.fromCharCode(value) : String(value).charAt(0));

    const kind = letter.toLowerCase();
    let number = kind in RADIX ? Math.trunc(Number(value)) + 0 : Number(value);
    if ('uox'.includes(kind) && number < 0) number >>>= 0;
    const sign = number < 0 ? '-' : flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';
    const prefix = sign + (kind === 'x' && flags.includes('#') ? '0x' : '');
    const zeros = flags.includes('0') && !flags.includes('-') && Number.isFinite(number) ? width - prefix.length : 0;
    const text = pad(prefix + digits(Math.abs(number), kind, precision).padStart(zeros, '0'));
    return letter === kind ? text : text.toUpperCase();
  });
}

function digits(size: number, kind: string, precision: number | undefined): string {
  if (!Number.isFinite(size)) return Number.isNaN(size) ? 'nan' : 'inf';
  if (kind in RADIX) return size.toString(RADIX[kind]).padStart(precision ?? 1, '0');
  const places = precision ?? 6;
  if (kind === 'f') return size.toFixed(places);
  if (kind === 'e') return size.toExponential(places).replace(/(e[-+])(\d)$/, '$10$2');

  const significant = Math.max(1, places);
  const exponent = Number(size.toExponential(significant - 1).split('e')[1]);
  const isPlain = exponent >= -4 && exponent < significant;
  const text = isPlain ? digits(size, 'f', significant - 1 - exponent) : digits(size, 'e', significant - 1);
  return text.replace(/(\.\d*?)0*(e|$)/, '$1$2').replace(/\.(e|$)/, '$1');
}

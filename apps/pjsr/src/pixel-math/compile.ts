import { compileFunction } from 'node:vm';
import type { Size } from '@rbf/core';
import type { Image } from '../objects/image.ts';
import { whiteOf } from '../objects/samples.ts';
import { View } from '../objects/window.ts';
import { ALIASES, FUNCTIONS, STATISTICS } from './functions.ts';
import type { Expression } from './parse.ts';

/** The channel that is being made, of an image of this size. */
export interface Scope extends Size {
  readonly channel: number;
  /** What `$T` is. There is none in `executeGlobal`. */
  readonly target?: Image;
}

/**
 * Fills `output` with the value of the last statement at each pixel. `symbols` are declared, and perhaps set, before the
 * first. The statements become one JavaScript loop, since a frame has millions of pixels.
 */
export function evaluate(
  symbols: readonly Expression[],
  statements: readonly Expression[],
  scope: Scope,
  output: Float32Array | Float64Array,
): void {
  const { width, height } = scope;
  const names = symbols.map((symbol) => {
    if (symbol.type === 'name' || symbol.type === 'assignment') return symbol.name;
    throw new SyntaxError('a symbol is declared as "name" or "name = value"');
  });
  // No word of the script gets into the code: it names only these values, by their numbers.
  const values: unknown[] = [];
  const bound = (value: unknown): string => `v${values.push(value) - 1}`;

  function imageOf(node: Expression | undefined): { image: Image; channel: number } | undefined {
    if (node?.type !== 'name' || names.includes(node.name)) return undefined;
    const isTarget = /^\$(T|target)$/.test(node.name);
    const image = isTarget ? scope.target : View.viewById(node.name)?.image;
    if (!image || image.isEmpty) {
      throw new SyntaxError(
        isTarget ? '$T needs executeOn(view)' : `"${node.name}" is neither an open image nor in symbols`,
      );
    }
    const { channel = Math.min(scope.channel, image.numberOfChannels - 1) } = node;
    if (channel >= image.numberOfChannels) throw new SyntaxError(`${node.name} has no channel ${channel}`);
    return { image, channel };
  }

  function code(node: Expression): string {
    if (node.type === 'number') return bound(node.value);
    if (node.type === 'call') return callCode(node.name, node.args);
    const source = imageOf(node);
    if (source) {
      const { image, channel } = source;
      if (image.width === width && image.height === height) {
        return `(${bound(image.pixels.channels[channel])}[i] / ${whiteOf(image.format)})`;
      }
      const stretched = (x: number, y: number): number =>
        image.interpolate(((x + 0.5) * image.width) / width - 0.5, ((y + 0.5) * image.height) / height - 0.5, channel);
      return `${bound(stretched)}(x, y)`;
    }
    if (!names.includes(node.name)) throw new SyntaxError(`"${node.name}" is set, and is not in symbols`);
    const symbol = `s${names.indexOf(node.name)}`;
    return node.type === 'assignment' ? `(${symbol} = ${code(node.value)})` : symbol;
  }

  function callCode(spelling: string, args: readonly Expression[]): string {
    const places = { x: 'x', y: 'y', X: `(x / ${Math.max(1, width - 1)})`, Y: `(y / ${Math.max(1, height - 1)})` };
    if (Object.hasOwn(places, spelling)) return places[spelling as 'x'];
    const lower = spelling.toLowerCase();
    const name = Object.hasOwn(ALIASES, lower) ? ALIASES[lower] : lower;
    if (args.length === 0 && (name === 'width' || name === 'height')) return bound(scope[name]);
    const source = imageOf(args[0]);
    if (source && args.length === 1 && Object.hasOwn(STATISTICS, name)) {
      return bound(STATISTICS[name](source.image, source.channel));
    }
    if (source && name === 'pixel' && args.length >= 3) {
      const { image } = source;
      const pixel = (x: number, y: number, channel = source.channel): number =>
        x > -1 && x < image.width && y > -1 && y < image.height ? image.interpolate(x, y, channel) : 0;
      return `${bound(pixel)}(${args.slice(1).map(code).join(', ')})`;
    }
    const parts = args.map(code);
    // Only the branch that is taken may be evaluated, since it may set a symbol.
    if (name === 'iif' || name === 'iswitch') {
      if (parts.length < 3 || parts.length % 2 === 0)
        throw new SyntaxError(`${spelling}() needs a test and two values`);
      return `(${parts.map((part, i) => part + (i === parts.length - 1 ? '' : i % 2 ? ' : ' : ' ? ')).join('')})`;
    }
    if (!Object.hasOwn(FUNCTIONS, name)) throw new SyntaxError(`rbf has no function ${spelling}()`);
    if (parts.length < FUNCTIONS[name].length)
      throw new SyntaxError(`${spelling}() needs ${FUNCTIONS[name].length} arguments`);
    return `${bound(FUNCTIONS[name])}(${parts.join(', ')})`;
  }

  const [prologue, body] = [symbols, statements].map((nodes) => nodes.map(code).join(', '));
  const loop = `
    let x = 0, y = 0, i = 0${names.map((_, index) => `, s${index} = 0`).join('')};
    ${prologue};
    for (y = 0; y < ${height}; y++) for (x = 0; x < ${width}; x++, i++) output[i] = (${body});`;
  Reflect.apply(compileFunction(loop, ['output', ...values.map((_, index) => `v${index}`)]), undefined, [
    output,
    ...values,
  ]);
}

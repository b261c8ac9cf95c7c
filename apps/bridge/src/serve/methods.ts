import { join, resolve } from 'node:path';
import {
  type MeasuredFrame,
  type Model,
  modelFromJson,
  readModel,
  type Registrar,
  type StarOptions,
} from '@rbf/register';
import { reportEntry } from '@rbf/register/internal';
import { FRAME_PARAMS, readParams, STAR_PARAMS } from './params.ts';
import { CODES, type Method, RpcError } from './rpc.ts';

/** Rises only with a change that would break a client. New methods, parameters and fields do not. */
const PROTOCOL = 1;
const DEFAULT_REFERENCE = 'default';

interface Reference {
  /** A promise, so that a client can send frames without waiting for the reference. */
  readonly frame: Promise<MeasuredFrame>;
  readonly options: StarOptions;
}

export function createMethods(registrar: Registrar): Record<string, Method> {
  const references = new Map<string, Reference>();
  return {
    hello(params) {
      const { protocol } = readParams(params, ['protocol']);
      if (protocol === PROTOCOL) return { protocol, threads: registrar.threads };
      throw new RpcError(
        CODES.params,
        `This rbf speaks protocol ${PROTOCOL}, not ${protocol}. Update rbf or the client.`,
      );
    },

    async setReference(params, { signal }) {
      const read = readParams(params, ['file'], ['frameIndex', 'reference', ...STAR_PARAMS]);
      const { file, frameIndex, reference = DEFAULT_REFERENCE, ...options } = read;
      const frame = registrar.loadReference({ file, frameIndex }, { ...options, signal });
      references.set(reference, { frame, options });
      const { info, stars } = await frame;
      return { width: info.width, height: info.height, stars: stars.count };
    },

    async register(params, { signal, progress }) {
      const read = readParams(params, ['file'], ['frameIndex', 'reference', ...FRAME_PARAMS]);
      const { file, frameIndex, reference: name = DEFAULT_REFERENCE, ...options } = read;
      const reference = references.get(name);
      const frame = await reference?.frame.catch(() => undefined);
      if (!frame) throw new RpcError(CODES.params, `There is no reference "${name}". Set one with setReference.`);
      const settings = { ...reference?.options, ...options, signal, onStage: progress };
      const { record } = await registrar.register({ file, frameIndex }, frame, settings);
      if (record.status === 'refused') return reportEntry(record);
      const { version, warp, channelWarps, image, coverage } = record;
      const pathOf = (written?: string): string | undefined => written && join(resolve(options.output ?? ''), written);
      return { ...reportEntry(record), image: pathOf(image), coverage: pathOf(coverage), version, warp, channelWarps };
    },

    async map(params) {
      const { registration, points, to = 'reference' } = readParams(params, ['registration', 'points'], ['to']);
      const { warp } = typeof registration === 'string' ? await readModel(registration) : modelOf(registration);
      const flat = Float64Array.from(points.flat());
      const mapped = to === 'frame' ? warp.map(flat) : warp.inverse(flat);
      return {
        points: points.map((_, i) => (Number.isFinite(mapped[2 * i]) ? [mapped[2 * i], mapped[2 * i + 1]] : null)),
      };
    },
  };
}

function modelOf(registration: object): Model {
  try {
    if (!('warp' in registration)) throw new TypeError('It has no warp. Was its frame refused?');
    return modelFromJson(registration);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    throw new RpcError(CODES.params, `"registration" cannot be used. ${error.message}`);
  }
}

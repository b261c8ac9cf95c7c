import { FileError } from '@rbf/io';

/** The first five are JSON-RPC's own, and `cancelled` is the Language Server Protocol's. */
export const CODES = {
  parse: -32700,
  request: -32600,
  method: -32601,
  params: -32602,
  internal: -32603,
  cancelled: -32800,
  file: 1,
} as const;

export type Id = string | number | null;

export class RpcError extends Error {
  readonly code: number;

  constructor(code: number, message: string) {
    super(message);
    this.code = code;
  }
}

export interface Call {
  readonly signal: AbortSignal;
  /** Sends a `progress` notification for this request. */
  readonly progress: (stage: string) => void;
}

export type Method = (params: Readonly<Record<string, unknown>>, call: Call) => unknown;

/** JSON-RPC 2.0, a message to a line. Requests begin in the order of their lines, and are answered as they end. */
export class RpcServer {
  readonly #methods: ReadonlyMap<string, Method>;
  readonly #send: (message: object) => void;
  readonly #running = new Map<Id | symbol, AbortController>();

  constructor(methods: Readonly<Record<string, Method>>, send: (message: object) => void) {
    const cancel: Method = ({ id }) => {
      this.#running.get(id as Id)?.abort();
      return this.#running.has(id as Id);
    };
    this.#methods = new Map(Object.entries({ ...methods, cancel }));
    this.#send = send;
  }

  cancelAll(): void {
    for (const controller of this.#running.values()) controller.abort();
  }

  /** Resolves when the line has been answered. */
  async receive(line: string): Promise<void> {
    let json: unknown;
    try {
      json = JSON.parse(line);
    } catch {
      return this.#send(failure(null, new RpcError(CODES.parse, 'That is not JSON. Send each message on one line.')));
    }
    const batch = Array.isArray(json) && json.length > 0 ? (json as unknown[]) : undefined;
    const replies = (await Promise.all((batch ?? [json]).map((each) => this.#answer(each)))).filter((reply) => !!reply);
    if (replies.length > 0) this.#send(batch ? replies : replies[0]);
  }

  async #answer(request: unknown): Promise<object | undefined> {
    const { jsonrpc, id, method, params = {} } = (request ?? {}) as Record<string, unknown>;
    const hasId = id === null || typeof id === 'string' || typeof id === 'number';
    if (jsonrpc !== '2.0' || typeof method !== 'string' || (id !== undefined && !hasId)) {
      const demand = 'A request needs "jsonrpc": "2.0", a "method", and a string or number as its "id".';
      return failure(hasId ? id : null, new RpcError(CODES.request, demand));
    }
    if (hasId && this.#running.has(id)) {
      return failure(id, new RpcError(CODES.request, 'A request with this id is still running. Use a new id.'));
    }
    const key = hasId ? id : Symbol('notification');
    const controller = new AbortController();
    const progress = (stage: string): void => {
      if (hasId) this.#send({ jsonrpc: '2.0', method: 'progress', params: { id, stage } });
    };
    this.#running.set(key, controller);
    try {
      const result = await this.#call(method, params, { signal: controller.signal, progress });
      return hasId ? { jsonrpc: '2.0', id, result } : undefined;
    } catch (error) {
      return hasId ? failure(id, error) : undefined;
    } finally {
      this.#running.delete(key);
    }
  }

  #call(name: string, params: unknown, call: Call): unknown {
    const method = this.#methods.get(name);
    if (!method) {
      throw new RpcError(CODES.method, `There is no method "${name}". Use ${[...this.#methods.keys()].join(', ')}.`);
    }
    if (typeof params !== 'object' || !params || Array.isArray(params)) {
      throw new RpcError(CODES.params, 'Give "params" by name, as an object.');
    }
    return method(params as Record<string, unknown>, call);
  }
}

function failure(id: Id, thrown: unknown): object {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  const data = error instanceof FileError ? { path: error.path, code: error.code } : undefined;
  return { jsonrpc: '2.0', id, error: { code: codeOf(error), message: error.message, data } };
}

function codeOf(error: Error): number {
  if (error instanceof RpcError) return error.code;
  if (error instanceof FileError) return CODES.file;
  if (error.name === 'AbortError') return CODES.cancelled;
  return error instanceof RangeError ? CODES.params : CODES.internal;
}

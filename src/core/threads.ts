import { expose, wrap, type Endpoint, type Remote } from "comlink";

/** A started worker, in a page or in Node. */
export interface Thread {
  endpoint: Endpoint;
  /** Rejects if the worker cannot load or dies. */
  failed: Promise<never>;
  terminate(): void;
}

/** In Node, keeps a port or timer from holding the process open. */
export function inBackground<T>(handle: T): T {
  (handle as { unref?(): void }).unref?.();
  return handle;
}

export function connectTo<T>(endpoint: Endpoint): Remote<T> {
  const remote = wrap<T>(endpoint);
  inBackground(endpoint);
  return remote;
}

/**
 * As Comlink's `expose`, for a port that users' code holds. Comlink would follow any path of properties, and so
 * hand out this thread's `Function`. Here a message can only call a method of `service`.
 */
export function exposeCalls(service: object, port: MessagePort): void {
  const call = (name: unknown, ...args: unknown[]): unknown => {
    const method = typeof name === "string" && !(name in Object.prototype) && Reflect.get(service, name);
    if (typeof method !== "function") throw new TypeError(`${String(name)} is not a function of this port.`);
    return Reflect.apply(method, service, args);
  };
  const onlyCalls: Endpoint = {
    postMessage: (message, transferred) => port.postMessage(message, transferred ?? []),
    start: () => port.start(),
    removeEventListener: () => {},
    addEventListener(_, listener) {
      port.addEventListener("message", ({ data, origin }) => {
        const isCall = data?.type === "APPLY" && data.path?.length === 1 && Array.isArray(data.argumentList);
        const name = { type: "RAW", value: isCall ? data.path[0] : undefined };
        const argumentList = [name, ...(isCall ? data.argumentList : [])];
        (listener as (event: object) => void)({
          origin,
          data: { id: data?.id, type: "APPLY", path: [], argumentList },
        });
      });
    },
  };
  expose(call, onlyCalls);
}

let drain: MessagePort | undefined;

/**
 * Frees buffers now, since a worker that allocates little seldom collects garbage. They are transferred to a closed
 * port, because in Chromium `transfer(0)` does not free a buffer that came in a message.
 */
export function discard(all: readonly Uint8Array[]): void {
  if (!drain) {
    const { port1, port2 } = new MessageChannel();
    port2.close();
    drain = inBackground(port1);
  }
  drain.postMessage(null, [...new Set(all.map(({ buffer }) => buffer as ArrayBuffer))]);
}

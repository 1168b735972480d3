import { KindlingError, StoppedError } from "../../core/errors.ts";
import { untilStopped } from "../../core/stop.ts";
import { isTransient, refusal, unreachable } from "./refusal.ts";
import { findTokens, REMOVED } from "./tokens.ts";

export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

const RETRY_MILLISECONDS = [200, 1000];
/** For a server that says it is busy, and not for how long. CORS hides Retry-After unless the server exposes it. */
const BUSY_MILLISECONDS = [500, 2000, 5000];
const MAX_ASKED_WAITS = 8;
const MAX_WAITED_MILLISECONDS = 300_000;
const SILENCE_MILLISECONDS = 60_000;

/** A URL to fetch, with the signal that Stop aborts. */
export interface Target {
  fetcher: Fetch;
  /** It may hold a token, so it must not appear in messages. */
  url: string;
  /** The address for messages. */
  shown: string;
  signal: AbortSignal;
  /** By origin, the time before which a server has asked not to be called. */
  pauses: Map<string, number>;
}

/** The wait that a Retry-After header asks for. A date is taken by the server's own clock, where that shows. */
export function askedWait(headers: Headers): number | undefined {
  const asked = headers.get("retry-after")?.trim() ?? "";
  if (/^\d+(\.\d+)?$/.test(asked)) return Number(asked) * 1000;
  if (!/^[a-z]{3}/i.test(asked)) return undefined;
  // The oldest form of an HTTP date names no zone, and is in GMT too.
  const wait = Date.parse(asked.endsWith("GMT") ? asked : `${asked} GMT`) - serverTime(headers);
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}

export function serverTime(headers: Headers): number {
  return Date.parse(headers.get("date") ?? "") || Date.now();
}

export async function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  await untilStopped(
    signal,
    () => new Promise((resolve) => (timer = setTimeout(resolve, milliseconds))),
  ).finally(() => clearTimeout(timer));
}

/** Whether `REMOVED` stands where a token would. In `?status=REMOVED` it is an ordinary value. */
function lacksToken(url: string): boolean {
  const standIn = "q7Zk2xW9pL4vB8nT";
  return findTokens(url.replaceAll(`=${REMOVED}`, `=${standIn}`)).some(({ value }) => value === standIn);
}

/** Sends a request, and retries transient failures. Undefined if the server cannot be reached. */
export async function attempt(target: Target, init: RequestInit = {}): Promise<Response | undefined> {
  const { url, shown, signal, pauses } = target;
  if (lacksToken(url)) {
    throw new KindlingError(
      `The token in "${shown}" was left out of this copy. Paste the whole address again.`,
    );
  }
  const { origin } = new URL(url);
  for (let failures = 0, waits = 0, waited = 0; ;) {
    for (let left; (left = (pauses.get(origin) ?? 0) - Date.now()) > 0;) await pause(left, signal);
    const response = await send(target, init);
    // GitHub, for one, answers 403 with a Retry-After when it limits the rate.
    const asked = response && response.status >= 400 ? askedWait(response.headers) : undefined;
    if (response && !isTransient(response.status) && !(response.status === 403 && asked !== undefined))
      return response;
    if (response && asked !== undefined) {
      if (++waits > MAX_ASKED_WAITS || (waited += asked) > MAX_WAITED_MILLISECONDS) {
        await discard(response);
        throw new KindlingError(
          `The server of "${shown}" answered ${response.status}: it is busy. Try again in ${describeWait(asked)}.`,
        );
      }
      pauses.set(
        origin,
        Math.max(pauses.get(origin) ?? 0, Date.now() + Math.max(asked, RETRY_MILLISECONDS[0])),
      );
      await discard(response);
      continue;
    }
    const delay = (response && [429, 503].includes(response.status) ? BUSY_MILLISECONDS : RETRY_MILLISECONDS)[
      failures++
    ];
    if (delay === undefined) return response;
    await discard(response);
    await pause(delay, signal);
  }
}

/** As `attempt`, for all of a file. Any other answer is an error. */
export async function requestWhole(target: Target): Promise<Response> {
  const response = await attempt(target);
  if (!response) throw unreachable(target.shown);
  if (![200, 203].includes(response.status)) throw refusal(response, target.shown);
  return response;
}

/** No cookie or referrer goes along. */
async function send(
  { fetcher, url, shown, signal }: Target,
  init: RequestInit,
): Promise<Response | undefined> {
  const waiting = new AbortController();
  const timer = setTimeout(() => waiting.abort(), SILENCE_MILLISECONDS);
  try {
    return await untilStopped(signal, () =>
      fetcher(url, {
        credentials: "omit",
        referrerPolicy: "no-referrer",
        cache: "no-store",
        signal: waiting.signal,
        ...init,
      }),
    );
  } catch {
    if (waiting.signal.aborted)
      throw new KindlingError(`The server of "${shown}" gave no answer in a minute. Try again later.`);
    waiting.abort();
    if (signal.aborted) throw new StoppedError();
    return undefined;
  } finally {
    clearTimeout(timer);
  }
}

export async function discard(response: Response | undefined): Promise<void> {
  await response?.body?.cancel().catch(() => undefined);
}

export interface Body {
  parts: Uint8Array<ArrayBuffer>[];
  size: number;
  /** False if it broke off, fell silent, or was left once it had passed the most that was wanted. */
  isComplete: boolean;
}

/** As much of a body as arrives. */
export async function receive(response: Response, most: number, signal: AbortSignal): Promise<Body> {
  const body: Body = { parts: [], size: 0, isComplete: false };
  const reader = response.body?.getReader();
  if (!reader) return { ...body, isComplete: true };
  let timer: ReturnType<typeof setTimeout> | undefined;
  const next = () =>
    new Promise<ReadableStreamReadResult<Uint8Array<ArrayBuffer>> | undefined>((resolve) => {
      clearTimeout(timer);
      timer = setTimeout(() => resolve(undefined), SILENCE_MILLISECONDS);
      reader.read().then(resolve, () => resolve(undefined));
    });
  try {
    while (body.size <= most) {
      const result = await untilStopped(signal, next);
      if (!result || result.done) return { ...body, isComplete: result !== undefined };
      body.parts.push(result.value);
      body.size += result.value.length;
    }
    return body;
  } finally {
    clearTimeout(timer);
    void reader.cancel().catch(() => undefined);
  }
}

function describeWait(milliseconds: number): string {
  const minutes = Math.ceil(milliseconds / 60_000);
  if (minutes <= 1) return "a minute";
  return minutes < 120 ? `${minutes} minutes` : `${Math.ceil(minutes / 60)} hours`;
}

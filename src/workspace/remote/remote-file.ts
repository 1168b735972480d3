// One file at a URL. No length is believed until the bytes at that place have shown it to be the end: a HEAD, a
// listing or a Content-Range may count compressed bytes, and CORS hides the header that would say so.
import { brokenOff, changed, isTransient, refusal } from "./refusal.ts";
import { attempt, discard, pause, receive, serverTime, type Target } from "./request.ts";
import { digest, downloadWhole, MAX_DOWNLOADED_BYTES, statedLength } from "./whole-file.ts";

const TAIL_BYTES = 2 ** 13;
/** Last-Modified counts whole seconds, and some servers give the present time. Only an older one tells versions apart. */
const SETTLED_MILLISECONDS = 60_000;
const STALL_MILLISECONDS = [0, 200, 1000];

interface Validators {
  tag?: string;
  modified?: string;
}

export interface RemoteFile extends Validators {
  size: number;
  version: string;
  /** The whole file, where range requests are not safe. */
  whole?: Blob;
  /** A digest of its last bytes, used where the server gives no ETag or Last-Modified. */
  tail?: string;
}

const tagOf = (written: string | null) => written?.replace(/^W\/|"/g, "") || undefined;

function validatorsOf({ headers }: Response): Validators {
  return { tag: tagOf(headers.get("etag")), modified: headers.get("last-modified") ?? undefined };
}

/** Answers are compared here, since If-Range would need a CORS preflight that most servers refuse. */
function differ(a: Validators, b: Validators): boolean {
  if (a.tag && b.tag) return a.tag !== b.tag;
  return Boolean(a.modified && b.modified) && a.modified !== b.modified;
}

/** NaN for what the server does not show. */
function rangeOf({ headers }: Response): { start: number; total: number } {
  const [, start, total] = /(\d+)-\d+\/(\d+|\*)/.exec(headers.get("content-range") ?? "") ?? [];
  return { start: Number(start), total: Number(total) };
}

function askRange(target: Target, first: number, last: number | "", method = "GET") {
  return attempt(target, { method, headers: { Range: `bytes=${first}-${last}` } });
}

async function wholeFile(target: Target, started?: Response, size?: number): Promise<RemoteFile> {
  const whole = await downloadWhole(target, started, size);
  return { size: whole.size, version: await digest(whole), whole };
}

/** A failure that a request without a Range would meet too. */
const isFinal = ({ status }: Response) => [401, 403, 404, 410].includes(status) || isTransient(status);

/** Finds a file's size and version. Null if the server answers with one of `absent`. `listedSize` is what a listing claims. */
export async function openRemote(
  target: Target,
  absent: readonly number[],
  listedSize?: number,
): Promise<RemoteFile | null> {
  const confirmed = listedSize ? await confirm(target, listedSize) : undefined;
  if (confirmed) return confirmed;
  const first = await askRange(target, 0, 0);
  if (first?.status === 200) return wholeFile(target, first);
  if (first?.status !== 206) {
    await discard(first);
    if (first && absent.includes(first.status)) return null;
    if (first && isFinal(first)) throw refusal(first, target.shown);
    return wholeFile(target);
  }
  // One byte of a compressed file unpacks to nothing, or to an error.
  const { size, isComplete } = await receive(first, 1, target.signal);
  if (size === 1 && isComplete) {
    for await (const claim of claimedSizes(target, first)) {
      const file = claim > 0 ? await confirm(target, claim) : undefined;
      if (file) return file;
    }
  } else if (!isComplete && size <= 1 && !first.headers.has("content-encoding")) {
    // The connection may have broken instead. Reading the file's last bytes tells which.
    const file = rangeOf(first).total > 0 ? await confirm(target, rangeOf(first).total) : undefined;
    if (file) return file;
  }
  return wholeFile(target);
}

/** The sizes that the server claims, from the cheapest request first. With a Range, a browser asks for the uncompressed file. Many signed links allow no HEAD. */
async function* claimedSizes(target: Target, first: Response): AsyncGenerator<number> {
  yield rangeOf(first).total;
  for (const method of ["HEAD", "GET"]) {
    const response = await askRange(target, 0, "", method);
    await discard(response);
    if (response?.ok) yield statedLength(response);
  }
}

/** The file's last bytes, if it ends at `size`. One byte more is asked for, which only a longer file has. */
async function readTail(target: Target, size: number, length: number) {
  const start = Math.max(0, size - length);
  for (const delay of STALL_MILLISECONDS) {
    await pause(delay, target.signal);
    const response = await askRange(target, start, size);
    if (response && isFinal(response)) throw refusal(response, target.shown);
    if (response?.status === 200) return { response };
    if (response?.status !== 206 || (rangeOf(response).total || size) !== size)
      return discard(response).then(() => undefined);
    const body = await receive(response, size - start, target.signal);
    if (body.isComplete && body.size === size - start) return { response, tail: new Blob(body.parts) };
    if (body.isComplete || body.size > size - start) break;
  }
  return undefined;
}

/** The file, if `size` proves to be its length or the server sends all of it. */
async function confirm(target: Target, size: number): Promise<RemoteFile | undefined> {
  // From one byte, no compressed stream can happen to unpack to the length that was asked for.
  const end = await readTail(target, size, 1);
  if (!end) return undefined;
  if (!end.tail) return wholeFile(target, end.response);
  const { tag, modified } = validatorsOf(end.response);
  const isSettled = serverTime(end.response.headers) - Date.parse(modified ?? "") > SETTLED_MILLISECONDS;
  if (tag || isSettled)
    return { size, version: tag ?? modified!, tag, modified: isSettled ? modified : undefined };

  // With no validator, only one response is sure to be of one version. Parquet's footer describes all the rest.
  const { response, tail } = (await readTail(target, size, TAIL_BYTES)) ?? {};
  if (!tail) return wholeFile(target, response);
  if (size <= MAX_DOWNLOADED_BYTES && (await tail.slice(-4).text()) !== "PAR1")
    return wholeFile(target, undefined, size);
  const version = await digest(tail);
  return { size, version, tail: version };
}

/** The bytes from `start` up to `end`, all of them and of the version that was opened. */
export async function readRemote(
  target: Target,
  file: RemoteFile,
  start: number,
  end: number,
): Promise<Uint8Array> {
  const bytes = file.whole ? undefined : await readParts(target, file, start, end);
  return bytes ?? new Uint8Array(await file.whole!.slice(start, end).arrayBuffer());
}

/** Reads a range, and resumes a body that breaks off. Undefined if the whole file had to be downloaded into `file.whole`. */
async function readParts(
  target: Target,
  file: RemoteFile,
  start: number,
  end: number,
): Promise<Uint8Array | undefined> {
  const bytes = new Uint8Array(end - start);
  for (let at = start, stalls = 0; at < end;) {
    const response = await askRange(target, at, end - 1);
    if (!response) throw brokenOff(target.shown);
    if (!response.ok && response.status !== 416) throw refusal(response, target.shown);
    const range = rangeOf(response);
    if (
      response.status === 416 ||
      differ(file, validatorsOf(response)) ||
      (range.total || file.size) !== file.size
    ) {
      await discard(response);
      throw changed(target.shown);
    }
    if (response.status === 200) return switchToWholeFile(target, file, response);
    const body = await receive(response, end - at, target.signal);
    const isAsAsked = Number.isNaN(range.start) ? body.size <= end - at : range.start === at;
    if (!isAsAsked) return switchToWholeFile(target, file);
    for (const part of body.parts) {
      const wanted = part.subarray(0, end - at);
      bytes.set(wanted, at - start);
      at += wanted.length;
    }
    if (body.size > 0) stalls = 0;
    else if (stalls < STALL_MILLISECONDS.length) await pause(STALL_MILLISECONDS[stalls++], target.signal);
    else throw brokenOff(target.shown);
  }
  if (!file.tail) return bytes;
  const { response, tail } = (await readTail(target, file.size, TAIL_BYTES)) ?? {};
  if (response && !tail) return switchToWholeFile(target, file, response);
  if (!tail || (await digest(tail)) !== file.tail) throw changed(target.shown);
  return bytes;
}

async function switchToWholeFile(target: Target, file: RemoteFile, started?: Response): Promise<undefined> {
  const whole = await downloadWhole(target, started, file.size);
  // The download may have started again, so the validators are looked at after it.
  const after = await askRange(target, 0, 0);
  await discard(after);
  if (
    whole.size !== file.size ||
    (after?.ok && differ(file, validatorsOf(after))) ||
    (file.tail && file.tail !== (await digest(whole.slice(-TAIL_BYTES))))
  )
    throw changed(target.shown);
  file.whole = whole;
  return undefined;
}

import fc from "fast-check";
import { afterAll, beforeEach, expect, test } from "vitest";
import { findFiles } from "../find-files.ts";
import { RemoteFiles } from "./remote-files.ts";
import { askedWait, type Fetch } from "./request.ts";
import { countingCsv, type Manners, type Served, startAwkwardServer } from "./testing/awkward-server.ts";

const server = await startAwkwardServer();
afterAll(server.close);
beforeEach(() => void server.log.splice(0));

const CSV = countingCsv(20_000);
const textOf = (bytes: Uint8Array) => Buffer.from(bytes).toString("latin1");
const url = `${server.url}a.csv`;

/** Shows only the headers that a browser shows of another site's answer. */
const underCors: Fetch = async (address, init) => {
  const response = await server.fetch(address, init);
  const isOpen = response.headers.has("access-control-expose-headers");
  const shown = [...response.headers].filter(
    ([name]) => isOpen || /^(content-(length|type)|last-modified)$/.test(name),
  );
  return Object.defineProperty(
    new Response(response.body, { status: response.status, headers: shown }),
    "type",
    { value: "cors" },
  );
};

function serve(manners: Manners, bytes = CSV): Served {
  server.files.set("a.csv", { ...manners, bytes });
  return server.files.get("a.csv")!;
}

async function readAll(path = url, remote = new RemoteFiles(underCors)): Promise<string[]> {
  const found = await findFiles(remote, [path]);
  return Promise.all(found.map(async (info) => textOf(await remote.read(info.path))));
}

test("any range of any file is read exactly, however it is served", async () => {
  const manners = fc.record({
    gzip: fc.constantFrom(undefined, "head", "unranged", "transcoded"),
    hides: fc.boolean(),
    validator: fc.constantFrom("tag", "date", "none"),
    ignoresRange: fc.constantFrom(false, false, true),
    refusesHead: fc.boolean(),
    claims: fc.constantFrom(undefined, undefined, 50, 9e6),
    cap: fc.constantFrom(undefined, 5000),
  });
  const property = fc.asyncProperty(
    manners,
    fc.nat(20_000),
    fc.nat(100),
    fc.nat(100),
    async (how, size, from, share) => {
      const { bytes } = serve(how, CSV.subarray(0, size));
      const remote = new RemoteFiles(underCors);
      expect((await remote.stat(url))!.size).toBe(size);
      const [offset, length] = [from, share].map((percent) => Math.floor((size * percent) / 100));
      expect(textOf(await remote.read(url, { offset, length }))).toBe(
        textOf(bytes.subarray(offset, offset + length)),
      );
    },
  );
  await fc.assert(property, { seed: 15, numRuns: 100 });
});

test.each([false, true])(
  "ranges that are cut from gzipped bytes are not used (hidden headers: %s)",
  async (hides) => {
    serve({ gzip: "stored", hides });
    expect(await readAll()).toEqual([textOf(CSV)]);
  },
);

test("a large file is still read in parts where HEAD is gzipped and Content-Range is hidden", async () => {
  serve({ gzip: "head", hides: true, validator: "date" });
  const remote = new RemoteFiles(underCors);
  expect((await remote.stat(url))!.size).toBe(CSV.length);
  await remote.read(url, { offset: 10, length: 5 });
  expect(server.log.at(-1)!.range).toBe("bytes=10-14");
});

test("objects that are stored gzipped are not cut to their listed size", async () => {
  for (const gzip of ["transcoded", "stored", undefined] as const)
    server.files.set(`storage.googleapis.com/shop/sales/${gzip}.csv`, { bytes: CSV, gzip });
  expect(await readAll("gs://shop/sales", new RemoteFiles(server.fetch))).toEqual(Array(3).fill(textOf(CSV)));
  expect(await readAll("gs://shop/sales/transcoded.csv")).toEqual([textOf(CSV)]);
});

test("a listing that is cut short is not taken for the whole folder", async () => {
  const cut = async () => new Response("<List><Contents><Key>a/1.csv</Key><Size>9</Size></Contents>");
  await expect(new RemoteFiles(cut).list("s3://shop/a")).rejects.toThrow(/broke off/);
});

test.each([false, true])(
  "a body that breaks off goes on from there (with no sign of it: %s)",
  async (quietly) => {
    serve({ cut: { after: 50_000, times: Infinity, quietly } });
    expect(await readAll()).toEqual([textOf(CSV)]);
    expect(server.log.at(-1)!.range).toMatch(/^bytes=[1-9]\d{5}-/);
  },
);

test.each<Manners>([{ ignoresRange: true }, { validator: "none" }])(
  "with %o, a broken body starts again, and is never kept",
  async (how) => {
    for (const quietly of [false, true]) {
      serve({ ...how, cut: { after: 50_000, times: 2, quietly } });
      expect(await readAll()).toEqual([textOf(CSV)]);
      serve({ ...how, cut: { after: 50_000, times: Infinity, quietly } });
      await expect(readAll()).rejects.toThrow(/broke off/);
    }
  },
);

test.each(["tag", "date", "none"] as const)(
  "two versions of one length are never joined (validator: %s)",
  async (validator) => {
    const next = countingCsv(20_000, 2);
    const cut = { after: 50_000, times: 1 };
    const file = serve({
      validator,
      hides: validator !== "tag",
      cut,
      before: () => cut.times < 1 && (file.bytes = next),
    });
    if (validator === "none") expect(await readAll()).toEqual([textOf(next)]);
    else await expect(readAll()).rejects.toThrow(/has changed on its server/);
  },
);

test("with no validator, Parquet is read in parts, and its footer shows a change", async () => {
  const ending = (bytes: Uint8Array) => Buffer.concat([bytes, Buffer.from("PAR1")]);
  const file = serve({ validator: "none", hides: true }, ending(CSV));
  const remote = new RemoteFiles(underCors);
  await remote.stat(url);
  expect(textOf(await remote.read(url, { offset: 0, length: 6 }))).toBe("n,shop");
  file.bytes = ending(countingCsv(20_000, 2));
  await expect(remote.read(url, { offset: 0, length: 6 })).rejects.toThrow(/has changed/);
});

test("a server that stops taking ranges is asked for the whole file once", async () => {
  const file = serve({});
  const remote = new RemoteFiles(server.fetch);
  await remote.stat(url);
  file.ignoresRange = true;
  expect(textOf(await remote.read(url, { offset: 2, length: 4 }))).toBe("shop");
  server.log.splice(0);
  expect([textOf(await remote.read(url)), server.log]).toEqual([textOf(CSV), []]);
});

test("addresses that differ only in a key are different files", async () => {
  for (const key of ["shoes", "hats"]) server.files.set(`q.csv?api_key=${key}`, { bytes: Buffer.from(key) });
  const remote = new RemoteFiles(server.fetch);
  const found = await findFiles(remote, [
    `${server.url}q.csv?api_key=shoes`,
    `${server.url}q.csv?api_key=hats`,
  ]);
  expect((await Promise.all(found.map(({ path }) => remote.read(path)))).map(textOf)).toEqual([
    "shoes",
    "hats",
  ]);
});

test.each([
  ["120", 120_000],
  ["Sun, 06 Nov 1994 08:50:07 GMT", 30_000],
  ["Sunday, 06-Nov-94 08:50:07 GMT", 30_000],
  ["Sun Nov  6 08:50:07 1994", 30_000],
  ["Sun, 06 Nov 1994 08:00:00 GMT", 0],
  ["-5", undefined],
  ["soon", undefined],
])("Retry-After: %s", (asked, wait) => {
  expect(askedWait(new Headers({ "Retry-After": asked, Date: "Sun, 06 Nov 1994 08:49:37 GMT" }))).toBe(wait);
});

const busy = (wait: string, times = Infinity): Manners => ({
  before: (_, response) => times-- > 0 && response.writeHead(429, { "Retry-After": wait }).end(),
});

test("a busy server is not asked again before the time that it names, and a long wait is told", async () => {
  serve(busy("1", 1));
  expect(await readAll()).toEqual([textOf(CSV)]);
  expect(server.log[1].time - server.log[0].time).toBeGreaterThanOrEqual(1000);
  serve(busy("1800"));
  await expect(readAll()).rejects.toThrow(/429: it is busy. Try again in 30 minutes/);
});

test("Stop ends the wait", async () => {
  serve(busy("200"));
  const remote = new RemoteFiles(async (address, init) => {
    setTimeout(() => remote.stop(), 200);
    return server.fetch(address, init);
  });
  await expect(remote.stat(url)).rejects.toMatchObject({ name: "StoppedError" });
  expect(server.log.length).toBeLessThan(2);
});

test.each([
  [301, {}, /another address/],
  [301, { "x-amz-bucket-region": "eu-west-1" }, /https:\/\/s3\.eu-west-1\.amazonaws\.com/],
  [400, {}, /does not accept this address/],
  [405, {}, /Download the file yourself/],
  [409, {}, /public access is off/],
  [410, {}, /removed for good/],
  [501, {}, /Download the file yourself/],
])("a lasting %i gets advice that fits", async (status, headers, advice) => {
  serve({ before: (_, response) => response.writeHead(status, headers).end() });
  const { message } = await readAll().catch((error) => error);
  expect(message).toMatch(advice);
  expect(message).not.toMatch(/again later/);
});

// Seeded damage to bytes, text, XML and JSON.
import type { Random } from "../random.ts";

export const among = <T>(random: Random, items: readonly T[]): T => items[random.below(items.length)];

/** Around the ends of each size of number. */
const EDGES =
  "-1 0 1 2 0.5 38 39 255 256 65536 999999999 2147483647 2147483648 -2147483649 4294967296 9007199254740993 9223372036854775807 9223372036854775808 1e308 1e999 -1e999 1e-999".split(
    " ",
  );
const ODD_TEXTS = [
  ...`"'\`\\,;:.()[]{}<>&%$#*/=-_ \t\r\n\0é😀\ufeff\u2028\ud800`,
  ..."__proto__ constructor toString NaN null \\u12 %zz &#x110000; _xD800_ ${ /* --".split(" "),
  "",
];
const TOKEN = /\d+(?:\.\d+)?|[\p{L}_][\p{L}\d_]*|'[^'\n]*'|\s+|[^]/gu;

/** Applies one change, or at times up to four. */
function repeatedly<T>(random: Random, start: T, change: (value: T) => T): T {
  let value = start;
  for (let left = random.chance(0.6) ? 1 : 2 + random.below(3); left > 0; left--) value = change(value);
  return value;
}

export function mutateBytes(random: Random, sample: Uint8Array): Buffer {
  return repeatedly<Buffer>(random, Buffer.from(sample), (bytes) => {
    const [at, length] = [random.below(bytes.length), 1 + random.below(16)];
    const spliced = (removed: number, added: ArrayLike<number>) =>
      Buffer.concat([bytes.subarray(0, at), Uint8Array.from(added), bytes.subarray(at + removed)]);
    const overwritten = (added: ArrayLike<number>) => spliced(added.length, added).subarray(0, bytes.length);
    const changes = [
      () => overwritten([bytes[at] ^ (1 << random.below(8))]),
      () => overwritten([among(random, [0, 1, 0x7f, 0x80, 0xff, random.below(256)])]),
      () => overwritten([0xff, 0xff, 0xff, among(random, [0x07, 0x0f, 0x7f, 0xff])]),
      () => overwritten([0xfe, 0xff, 0xff, 0xff, among(random, [0x07, 0x0f, 0x7f])]),
      () => overwritten(bytes.subarray(random.below(bytes.length)).subarray(0, length)),
      () => spliced(length, []),
      () => spliced(0, bytes.subarray(at, at + length)),
      () => bytes.subarray(0, at),
    ];
    return changes[random.pick([6, 6, 3, 3, 2, 1, 1, 1])]();
  });
}

/** Changes words, numbers and signs. New ones come from `other`, a text of the same language. */
export function mutateText(random: Random, sample: string, other = sample): string {
  const donors = other.match(TOKEN) ?? [""];
  const kindOf = (token: string) => [/^\d/, /^[\p{L}_]/u, /^'./, /^\s/].findIndex((kind) => kind.test(token));
  return repeatedly<string[]>(random, sample.match(TOKEN) ?? [], (tokens) => {
    const placeOf = (kind: number) =>
      among(
        random,
        [...tokens.keys()].filter((own) => kindOf(tokens[own]) === kind),
      ) ?? 0;
    const [at, from, length] = [
      random.below(tokens.length),
      random.below(donors.length),
      1 + random.below(6),
    ];
    const [number, quoted] = [placeOf(0), placeOf(2)];
    const changes = [
      () => tokens.toSpliced(number, 1, among(random, EDGES)),
      () => tokens.toSpliced(placeOf(kindOf(donors[from])), 1, donors[from]),
      () => tokens.toSpliced(quoted, 1, `'${mutateText(random, tokens[quoted]?.slice(1, -1) ?? "", other)}'`),
      () => tokens.toSpliced(at, random.below(2), among(random, ODD_TEXTS)),
      () => tokens.toSpliced(at, length),
      () => tokens.toSpliced(at, random.below(length), ...donors.slice(from, from + length)),
      () => {
        const stretch = tokens.slice(at, at + length).join("");
        return tokens.toSpliced(at, 0, stretch.repeat(among(random, [1, 2, 100])));
      },
      () => tokens.slice(0, at),
    ];
    return changes[random.pick([4, 6, kindOf(tokens[quoted] ?? "") === 2 ? 3 : 0, 3, 3, 2, 2, 1])]();
  }).join("");
}

/** Mostly keeps it well formed, so that the damage gets past the XML parser. */
export function mutateXml(random: Random, sample: string): string {
  if (random.chance(0.2)) return mutateText(random, sample);
  return repeatedly(random, sample, (xml) => {
    const isValue = random.chance(0.7);
    const places = [
      ...xml.matchAll(isValue ? /(?<==")[^"]*|(?<=>)[^<]+/g : /<([\w:]+)[^>]*?(?:\/>|>.*?<\/\1>)/g),
    ];
    if (places.length === 0) return xml;
    const [{ 0: old, index }, [other]] = [among(random, places), among(random, places)];
    const values = [among(random, EDGES), old.replace(/\d+/, among(random, EDGES)), mutateText(random, old)];
    const added = among(random, isValue ? [...values, other] : ["", other, old + old, old + other]);
    return xml.slice(0, index) + added + xml.slice(index + old.length);
  });
}

/** JSON for values of every type, and for some that `JSON.stringify` cannot write. */
const ODD_VALUES = [
  ...EDGES,
  ...`null true "" [] {} [null] [[]] {"__proto__":{"a":1}} {"toString":1,"valueOf":1}`.split(" "),
  "[".repeat(20_000) + "]".repeat(20_000),
  '{"a":'.repeat(20_000) + "1" + "}".repeat(20_000),
];

/** Changes values at any depth, also those of JSON that is held in a string. */
export function mutateJson(random: Random, sample: string): string {
  if (random.chance(0.1)) return mutateText(random, sample);
  const [root, raw] = [{ value: JSON.parse(sample) }, [] as string[]];
  const placesIn = (holder: object): [object, string][] =>
    Object.entries(holder).flatMap(([key, value]) => [
      [holder, key],
      ...(Object(value) === value ? placesIn(value) : []),
    ]);
  repeatedly(random, undefined, () => {
    const places = placesIn(root);
    if (places.length === 0) return;
    const [[holder, key], [donor, donorKey]] = [among(random, places), among(random, places)];
    const old: unknown = Reflect.get(holder, key);
    if (typeof old === "string" && random.chance(0.6)) {
      const isJson = /^\{".*\}$/.test(old) && sample.includes(JSON.stringify(old));
      Reflect.set(holder, key, isJson ? mutateJson(random, old) : mutateText(random, old));
    } else if (random.chance(0.2)) Reflect.deleteProperty(holder, key);
    else if (random.chance(0.3)) Reflect.set(holder, key, structuredClone(Reflect.get(donor, donorKey)));
    else Reflect.set(holder, key, `@raw${raw.push(among(random, ODD_VALUES)) - 1}`);
  });
  return (JSON.stringify(root.value) ?? "").replace(/"@raw(\d+)"/g, (all, at) => raw[at] ?? all);
}

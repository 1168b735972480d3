// Listing the secrets in what is about to leave the workspace, and leaving out those that the user does not keep.
import { KindlingError, countOf } from "../../core/errors.ts";
import { findTokens, withoutTokens } from "./tokens.ts";

const MAX_PLACES = 3;

export interface Secret {
  value: string;
  /** Its label and first few characters. */
  masked: string;
  places: string[];
}

/** A text, or plain data with texts in it, under the name by which the user finds it. */
export interface Part {
  place: string;
  content: unknown;
}

/** All of the listed secrets, or those at these places in the list, from 1. */
export type KeptSecrets = boolean | readonly number[];

const isPicture = (key: string) => /^(base64|image\/(png|jpeg|gif))$/.test(key);

function mapTexts(content: unknown, change: (text: string) => string): unknown {
  if (typeof content === "string") return change(content);
  if (Array.isArray(content)) return content.map((item) => mapTexts(item, change));
  if (!content || Object.getPrototypeOf(content) !== Object.prototype) return content;
  return Object.fromEntries(
    Object.entries(content).map(([key, value]) => [
      change(key),
      isPicture(key) ? value : mapTexts(value, change),
    ]),
  );
}

/** Each secret once, with every place that has it. */
export function listSecrets(parts: readonly Part[]): Secret[] {
  const secrets = new Map<string, { masked: string; places: Set<string> }>();
  const search = (known?: ReadonlySet<string>) => {
    for (const { place, content } of parts)
      mapTexts(content, (text) => {
        for (const { value, label } of findTokens(text, known)) {
          const masked = `${label}${value.slice(0, Math.min(4, value.length / 4))}…`;
          if (!secrets.has(value)) secrets.set(value, { masked, places: new Set() });
          if (known) secrets.get(value)!.places.add(place);
        }
        return text;
      });
  };
  search();
  // A second pass finds a URL's token where it appears elsewhere on its own.
  if (secrets.size > 0) search(new Set(secrets.keys()));
  return Array.from(secrets, ([value, { masked, places }]) => ({ value, masked, places: [...places] }));
}

/** The values of the secrets that are not kept. */
export function leftOut(secrets: readonly Secret[], kept: KeptSecrets = false): Set<string> {
  if (typeof kept === "boolean") return new Set(kept ? [] : secrets.map(({ value }) => value));
  const unknown = kept.find((number) => secrets[number - 1] === undefined);
  if (unknown !== undefined)
    throw new KindlingError(
      `There is no secret ${unknown} to keep: the list has ${countOf(secrets.length, "secret")}, counted from 1.`,
    );
  const numbers = new Set(kept);
  return new Set(secrets.filter((_, at) => !numbers.has(at + 1)).map(({ value }) => value));
}

/** A copy of `content` with `REMOVED` for each of these values. */
export function withoutSecrets<T>(content: T, values: ReadonlySet<string>): T {
  return values.size === 0 ? content : (mapTexts(content, (text) => withoutTokens(text, values)) as T);
}

export function placesText({ places }: Secret): string {
  const more = places.length > MAX_PLACES ? ` and ${places.length - MAX_PLACES} more` : "";
  return places.slice(0, MAX_PLACES).join("; ") + more;
}

/** A numbered line for each secret, which says what became of it. */
export function secretLines(secrets: readonly Secret[], removed: ReadonlySet<string>): string[] {
  return secrets.map(
    (secret, at) =>
      `Secret ${at + 1}, ${secret.masked} (${placesText(secret)}), is ${removed.has(secret.value) ? "left out: REMOVED stands in its place" : "kept: whoever has this file can use it"}.`,
  );
}

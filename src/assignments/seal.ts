// The students' copy must check answers without holding them in the clear. So each expected answer is encrypted, with its own
// values as the password. A near-right answer opens it, and the usual comparison then decides.
import * as v from "valibot";
import { type Answer, AnswerSchema, type Value } from "../exercises/answer-schema.ts";
import { type Rules, slackOf } from "../exercises/compare.ts";
import { isNamed } from "../exercises/values.ts";
import { fromBase64, toBase64 } from "./bytes.ts";
import type { Seal } from "./format.ts";

type Lock = Seal["locks"][number];

/** Each guess takes this many rounds of PBKDF2. */
const ROUNDS = 100_000;
const PHASES = 256;

/** An answer's values in an order that depends on neither its form nor the order of its rows and columns. */
interface Leaves {
  numbers: number[];
  texts: (string | null)[];
}

function leavesOf(whole: Value): Leaves {
  const [numbers, texts] = [[], []] as [number[], Leaves["texts"]];
  for (const waiting = [whole]; waiting.length > 0;) {
    const value = waiting.pop()!;
    if (typeof value === "object" && value !== null)
      for (const member of Object.values(value)) waiting.push(member);
    else if (value === null) texts.push(null);
    // A dictionary's keys are text, even where a table would have numbers.
    else if (
      typeof value === "string" &&
      !(Number.isFinite(Number(value)) && String(Number(value)) === value)
    )
      texts.push(value);
    else numbers.push(Number(value));
  }
  return { numbers: numbers.sort((a, b) => a - b), texts: texts.map((text) => JSON.stringify(text)).sort() };
}

/** A dictionary's keys may be the names of columns, or values themselves. */
function readingsOf(answer: Answer): Leaves[] {
  if (!("value" in answer)) return [leavesOf(answer.rows)];
  const { value } = answer;
  return isNamed(value) ? [leavesOf(value), leavesOf(Object.entries(value))] : [leavesOf(value)];
}

/**
 * For each number, a width (as a power of two) and a phase, which cut the line into cells so that all accepted numbers share
 * one. The number lies anywhere in the middle half of its cell, and the grid does not say which cell that is.
 */
function gridFor(numbers: readonly number[], rules: Rules): Int16Array {
  return Int16Array.from(
    numbers.flatMap((number) => {
      const power = Math.ceil(Math.log2(4 * slackOf(number, rules)));
      const start = number / 2 ** power - (0.26 + 0.48 * Math.random());
      return [power, Math.round((start - Math.floor(start)) * PHASES)];
    }),
  );
}

async function keyFor({ numbers, texts }: Leaves, grid: Int16Array, salt: Uint8Array<ArrayBuffer>) {
  const cells = numbers.map((number, at) =>
    Math.floor(number / 2 ** grid[2 * at] - grid[2 * at + 1] / PHASES),
  );
  const password = new TextEncoder().encode(JSON.stringify([cells, texts]));
  return crypto.subtle.deriveKey(
    { name: "PBKDF2", hash: "SHA-256", salt, iterations: ROUNDS },
    await crypto.subtle.importKey("raw", password, "PBKDF2", false, ["deriveKey"]),
    { name: "AES-GCM", length: 256 },
    false,
    ["encrypt", "decrypt"],
  );
}

export async function sealAnswer(expected: Answer, rules: Rules): Promise<Seal> {
  const text = JSON.stringify(expected);
  // Padded, so that its length does not count a short answer's digits.
  const plain = new TextEncoder().encode(text.padEnd(64 * Math.ceil(text.length / 64)));
  const locks = readingsOf(expected).map(async (leaves): Promise<Lock> => {
    const [salt, grid] = [crypto.getRandomValues(new Uint8Array(16)), gridFor(leaves.numbers, rules)];
    const box = await crypto.subtle.encrypt(
      { name: "AES-GCM", iv: salt },
      await keyFor(leaves, grid, salt),
      plain,
    );
    return {
      salt: toBase64(salt),
      grid: toBase64(new Uint8Array(grid.buffer)),
      box: toBase64(new Uint8Array(box)),
    };
  });
  const shape =
    "rows" in expected
      ? { rows: expected.rows.length, columns: expected.columns.map((name) => (rules.names ? name : "")) }
      : undefined;
  return { shape, locks: await Promise.all(locks) };
}

/** The expected answer, if `answer` is near enough to it. */
export async function openSeal({ locks }: Seal, answer: Answer): Promise<Answer | undefined> {
  for (const leaves of readingsOf(answer)) {
    for (const lock of locks) {
      const [salt, grid] = [fromBase64(lock.salt), new Int16Array(fromBase64(lock.grid).buffer)];
      if (grid.length !== 2 * leaves.numbers.length) continue;
      const plain = await crypto.subtle
        .decrypt({ name: "AES-GCM", iv: salt }, await keyFor(leaves, grid, salt), fromBase64(lock.box))
        .catch(() => undefined);
      if (plain) return v.parse(AnswerSchema, JSON.parse(new TextDecoder().decode(plain)));
    }
  }
  return undefined;
}

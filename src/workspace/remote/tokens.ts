// What looks like a secret in a text: a URL's signature or password, or a service's key.

/** What stands in a message or an exported text where a secret was. */
export const REMOVED = "REMOVED";

export interface Token {
  value: string;
  start: number;
  /** What comes before it, such as `sig=`. */
  label: string;
}

/** The parameters by which Azure, AWS, Google and most other servers grant access. */
const GRANTS =
  /^(sig|signature|x-(amz|goog)-(signature|credential|security-token)|awsaccesskeyid|jwt|password|passwd|pwd|rlkey|tempauth|(\w+[-_])?secret|(x-)?(access|account|api|app|auth|id|private|refresh|secret|session|sharedaccess|subscription)[-_]?(token|key|secret))$/i;
/** These names are also ordinary words, so they count only if the value looks random. */
const MAY_GRANT = /^(key|code|appid|hmac|(\w+[-_])?(token|auth))$/i;

const VALUE = String.raw`(?:[\w+/=.~:@!*-]|%[\da-f]{2}|\$(?!\{))+`;
/** In a query or a connection string, or at the start of a string. Escaped HTML ends its ampersands with `;`. */
const PARAMETER = new RegExp(String.raw`(?<=^|[?&#;"'\`\s]|\\u0026)([\w-]{1,40})=(?=(${VALUE}))`, "gi");
const ADDRESS = /(?<![a-z\d])[a-z][a-z\d]{1,15}:\/\/[^\s"'`]+/gi;
const PASSWORD = /(?<=:\/\/[^\s/:@"'`\\]{0,200}:)[^\s/?#"'`\\]+(?=@)/g;
/** As in `apiKey = "…"`, `"password": "…"` and `conf.set("fs.s3a.secret.key", "…")`. */
const SETTING =
  /(secret|password|token|(?:api|access|account|secret)[-_.]?key)(?:\.[\w.]{1,80})?(?:\\?["'`] ?,|(?:\\?["'`])? ?[:=]) ?\\?["'`]([\w+/=.~@!*%-]+)(?=\\?["'`])/gi;
const BEARER = /\b(Bearer) ([\w+/=.~-]+)/g;
/** JSON Web Tokens, and the keys of GitHub, GitLab, AWS, Google, Slack, Hugging Face, Databricks and OpenAI. */
const KNOWN_SHAPE =
  /(?<=^|[^\w+/-]|\\[nrt])(?:eyJ[\w-]{8,}\.eyJ[\w-]{8,}\.[\w-]{8,}|(?:gh[pousr]_|github_pat_|glpat-|xox[abps]-|hf_|dapi|sk-|AIza)[\w-]{20,}|A[KS]IA[A-Z\d]{16}\b)/g;

const PLACEHOLDER =
  /^(REMOVED|true|false|null|none|undefined|x+|[^a-z\d]*|[$:@][a-z_]+|(your|my)[-_][a-z_-]+)$/i;
/** A word, words in camel case or a number, as the parts of a name, a date or a product's code are. */
const PLAIN_PART = /^(\p{Ll}{0,24}(\p{Lu}\p{Ll}{2,24})*|\p{Lu}{1,12}|\p{Lo}+)\d{0,6}$|^\d{1,14}$|^.{1,3}$/u;

function looksRandom(value: string): boolean {
  const text = new URLSearchParams(`v=${value}`).get("v")!;
  return text.length >= 12 && !text.split(/[-_.:/~@ ]/).every((part) => PLAIN_PART.test(part));
}

const mixesDigits = (value: string) => value.length >= 6 && /\d/.test(value) && /[a-z]/i.test(value);

/** `before` is the character before the name. After a space, `key=value` may well be SQL. */
function parameterGrants(name: string, value: string, before: string, isInUrl: boolean): boolean {
  const isListed = /[?&;]/.test(before);
  if (GRANTS.test(name))
    return isInUrl || (isListed && (value.length >= 16 || mixesDigits(value))) || looksRandom(value);
  if (!MAY_GRANT.test(name) || !(isInUrl || isListed)) return false;
  return looksRandom(value) || (isInUrl && /^(token|auth)$/i.test(name) && mixesDigits(value));
}

function* candidates(text: string): Generator<Token> {
  const addresses = text.matchAll(ADDRESS);
  let address = addresses.next().value;
  for (const { 1: name, 2: written, index } of text.matchAll(PARAMETER)) {
    while (address && address.index + address[0].length <= index) address = addresses.next().value;
    // A sentence's last mark or a pattern's wildcard is no part of the value.
    const value = written.replace(/[.:!*]{1,3}$/, "");
    if (parameterGrants(name, value, text.charAt(index - 1), address !== undefined && address.index < index))
      yield { value, start: index + name.length + 1, label: `${name}=` };
  }
  if (text.includes("@"))
    for (const { 0: value, index } of text.matchAll(PASSWORD))
      if (!/[{<]|^%s?$/.test(value)) yield { value, start: index, label: "password " };
  for (const { 0: whole, 1: name, 2: value, index } of [...text.matchAll(SETTING), ...text.matchAll(BEARER)])
    if (looksRandom(value) || (/^password[^,]*$/i.test(whole) && mixesDigits(value)))
      yield { value, start: index + whole.length - value.length, label: `${name} ` };
  for (const { 0: value, index } of text.matchAll(KNOWN_SHAPE))
    if (looksRandom(value)) yield { value, start: index, label: "" };
}

/**
 * In the order of the text, and never overlapping. A value holds no quote or backslash, so replacing it leaves
 * JSON and code valid. The long values among `known` are found wherever they stand as a word.
 */
export function findTokens(text: string, known?: ReadonlySet<string>): Token[] {
  const found = [...candidates(text)].filter(({ value }) => !PLACEHOLDER.test(value));
  if (known?.size)
    for (const { 0: value, index } of text.matchAll(/[\w+/=.~%-]{16,}/g))
      if (known.has(value)) found.push({ value, start: index, label: "" });
  let end = 0;
  return found
    .toSorted((a, b) => a.start - b.start)
    .filter(({ start, value }) => start >= end && (end = start + value.length) > 0);
}

/** The text with `REMOVED` for each secret, or only for those in `only`. For messages, never for what is stored. */
export function withoutTokens(text: string, only?: ReadonlySet<string>): string {
  let [result, end] = ["", 0];
  for (const { value, start } of findTokens(text, only)) {
    if (only && !only.has(value)) continue;
    result += text.slice(end, start) + REMOVED;
    end = start + value.length;
  }
  return result + text.slice(end);
}

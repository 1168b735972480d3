import { KindlingError } from "../../core/errors.ts";
import { requireThat } from "../../core/options.ts";
import { sessionDialect } from "../dialect.ts";
import type { MalformedMode } from "../read-options.ts";
import { zoneNamed } from "../time-zones.ts";

/** A reader's or writer's options as Spark holds them: text, by names in any case. As there, an unknown one has no effect. */
export class SparkOptions {
  private readonly values: Map<string, string>;

  /** The zone of times that name none: the option `timeZone`, or else the session's when the options were given. */
  readonly zone: string;

  constructor(given: Readonly<Record<string, string>> = {}, zone = sessionDialect().zone) {
    this.values = new Map(Object.entries(given).map(([name, value]) => [name.toLowerCase(), value]));
    this.zone = this.text("timeZone") ?? zone;
    zoneNamed(this.zone);
    this.allowOnly(
      "locale",
      /^en([-_]US)?$/i,
      "Read the column as text and convert it, or use kindling.read.",
    );
  }

  /** The first of the names that is set. */
  text(...names: string[]): string | undefined {
    return names.map((name) => this.values.get(name.toLowerCase())).find((value) => value !== undefined);
  }

  flag(name: string, otherwise = false): boolean {
    const value = this.text(name) ?? String(otherwise);
    requireThat(/^(true|false)$/i.test(value), `The option "${name}"`, "true or false", value);
    return value.toLowerCase() === "true";
  }

  /** Empty when it is turned off. */
  character(name: string, otherwise: string): string {
    const value = this.text(name) ?? otherwise;
    requireThat(value.length <= 1, `The option "${name}"`, "one character", value);
    return value === "\0" ? "" : value;
  }

  /** Refuses a value of one of Spark's options that would change the answer in a way that is not built. */
  allowOnly(name: string, allowed: RegExp, instead: string): void {
    const value = this.text(name);
    if (value === undefined || allowed.test(value)) return;
    throw new KindlingError(`Kindling does not support the option ${name}="${value}". ${instead}`, {
      kind: "unsupported",
      condition: "NOT_IMPLEMENTED",
    });
  }

  get separator(): string {
    const escapes: Record<string, string> = { t: "\t", r: "\r", b: "\b", f: "\f", u0000: "\0" };
    const written = this.text("sep", "delimiter") ?? ",";
    const sep = written.replace(/\\(u0000|.?)/gs, (_, code: string) => {
      const expected = String.raw`text in which a backslash is followed by t, r, b, f, a quote or another backslash`;
      requireThat(code in escapes || /^["'\\]$/.test(code), "The separator", expected, written);
      return escapes[code] ?? code;
    });
    requireThat(sep !== "", "The separator", "text that is not empty", sep);
    return sep;
  }

  /** How dates and timestamps are spelt. */
  get times(): { zone: string; dateFormat?: string; timestampFormat?: string; timestampNTZFormat?: string } {
    const names = ["dateFormat", "timestampFormat", "timestampNTZFormat"];
    return { ...Object.fromEntries(names.map((name) => [name, this.text(name)])), zone: this.zone };
  }

  get lineSep(): string | undefined {
    const value = this.text("lineSep");
    requireThat(value !== "", 'The option "lineSep"', "text that is not empty", value);
    return value;
  }

  /** As in Spark, a mode that it does not know is PERMISSIVE. */
  get mode(): MalformedMode {
    const mode = this.text("mode")?.toUpperCase();
    return mode === "DROPMALFORMED" || mode === "FAILFAST" ? mode : "PERMISSIVE";
  }

  get corruptColumn(): string {
    return this.text("columnNameOfCorruptRecord") ?? "_corrupt_record";
  }
}

import { countOf, KindlingError } from "../../core/errors.ts";
import type { MalformedMode } from "../read-options.ts";
import { isNumeric, isTime, typeName, type NamedType } from "../types.ts";

/** Reports malformed rows and what the mode did with them, or throws under FAILFAST. */
export function reportMalformed(
  { seen, kept, wayOut }: { seen: string; kept: string; wayOut: string },
  mode: MalformedMode | undefined,
  notice: (text: string) => void,
): void {
  if (mode === "FAILFAST") throw new KindlingError(`${seen}, and the mode is FAILFAST. ${wayOut}`);
  notice(`${seen}${mode === "DROPMALFORMED" ? ". Such rows are dropped" : `, ${kept}`}. ${wayOut}`);
}

export interface Misfit {
  text: string;
  /** Such as `line 4 of "a.csv"`. */
  where: string;
}

export function describeMisfits({ name, type }: NamedType, rows: number, first?: Misfit) {
  const example = first ? `The first is ${JSON.stringify(first.text.slice(0, 60))}, on ${first.where}. ` : "";
  let option = "";
  if (first && isNumeric(type) && /\d[.,]\d/.test(first.text) && first.text.includes(","))
    option = `For numbers with commas, set the "decimal" option. `;
  if (first && isTime(type))
    option = `For another spelling, set the "dayFirst" or "${type.kind}Format" option. `;
  return {
    seen: `Column "${name}" is not ${typeName(type)} in ${countOf(rows, "row")}`,
    kept: "and is null there",
    wayOut: `${example}${option}To see those cells, ${first ? "declare it as STRING" : "read it without a schema"}.`,
  };
}

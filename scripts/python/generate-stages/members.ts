// The attributes and methods of models and summaries, from their declared types.
import type { PublicName } from "../../api/public-names.ts";
import { method } from "./python-text.ts";

/** TypeScript has one type of number, so a member's name says whether it holds whole ones. */
const WHOLE = /^(num[A-Z]|total[A-Z]|(k|depth|rank|docFreq|selectedFeatures|indexOf)$)|Sizes?$|Freedom/;

/** What the names in a type stand for. */
export interface Known {
  isStage(name: string): boolean;
  /** A class such as a summary, which Python holds by reference. Asking adds it to those that are written. */
  isHandle(name: string): boolean;
}

interface Conversion {
  annotation: string;
  /** The Python for the value that the engine sent as `value`. */
  convert(value: string): string;
}

const calling = (annotation: string, name = ""): Conversion => ({
  annotation,
  convert: (value) => (name ? `${name}(${value})` : value),
});

function conversionOf(written: string, isWhole: boolean, known: Known, depth = 0): Conversion {
  const type = written
    .replace(/^Promise<(.*)>$/, "$1")
    .replace(/^readonly /, "")
    .replace(/^\((.*)\)$/, "$1");
  if (type.endsWith("[]")) {
    const [item, each] = [conversionOf(type.slice(0, -2), isWhole, known, depth + 1), `item${depth}`];
    return {
      annotation: `list[${item.annotation}]`,
      convert: (value) =>
        item.convert(each) === each ? value : `[${item.convert(each)} for ${each} in ${value}]`,
    };
  }
  const [name] = type.split("<");
  if (type === "number") return isWhole ? calling("int", "int") : calling("float", "float");
  if (type === "string" || type.startsWith('"')) return calling("str");
  if (type === "boolean") return calling("bool");
  if (type === "DataFrame") return calling(type, type);
  if (type.endsWith("Matrix")) return calling("linalg.DenseMatrix", "by_column");
  if (type === "DenseVector" || type === "SparseVector") return calling(`linalg.${type}`);
  if (known.isStage(name)) return calling("Any", "stage_of");
  return known.isHandle(name)
    ? calling(`summaries.${name}`, `summaries.${name}`)
    : calling("Any", "as_records");
}

/** One parameter of a method: how Python declares it, and what it sends. An options object becomes keywords. */
function parameterOf(
  text: string,
  { options }: PublicName,
  known: Known,
): { declared: string; sent: string } {
  const [, name, optional, type] = /^(\w+)(\??): (.*)$/.exec(text)!;
  if (type === "DataFrame") {
    const own = name.startsWith("dataset") ? name : "dataset";
    return { declared: `${own}: DataFrame`, sent: `frame_ref(${own})` };
  }
  if (type === "{…}") {
    return {
      declared: `*, ${options.map((option) => `${option.name}: Any = None`).join(", ")}`,
      sent: `engine.options(${options.map((option) => `${option.name}=${option.name}`).join(", ")})`,
    };
  }
  const { annotation } = conversionOf(type, false, known);
  return optional
    ? { declared: `${name}: ${annotation} | None = None`, sent: `UNDEFINED if ${name} is None else ${name}` }
    : { declared: `${name}: ${annotation}`, sent: name };
}

export const memberName = ({ name }: PublicName) => name.slice(name.indexOf(".") + 1);

/** A property or a method that asks the engine's object. */
export function memberLines(member: PublicName, known: Known, isStatic = false): string[] {
  const name = memberName(member);
  const [, list, type] = /^(?:\((.*?)\))?\??: (.*)$/.exec(member.signatures[0].slice(member.name.length))!;
  const { annotation, convert } = conversionOf(type, WHOLE.test(name), known);
  if (list === undefined) {
    const value = convert(`self._member_ref().get("${name}")`);
    return ["@property", ...method(`${name}(self) -> ${annotation}`, member.about, `return ${value}`)];
  }
  const parameters = list ? list.split(/, (?=\w+\??: )/).map((text) => parameterOf(text, member, known)) : [];
  const declared = [...(isStatic ? [] : ["self"]), ...parameters.map((own) => own.declared)].join(", ");
  const sent = parameters.map((own) => `, ${own.sent}`).join("");
  const result = isStatic
    ? `engine.api("${member.name}"${sent})`
    : `self._member_ref().call("${name}"${sent})`;
  return [
    ...(isStatic ? ["@staticmethod"] : []),
    ...method(`${name}(${declared}) -> ${annotation}`, member.about, `return ${convert(result)}`),
  ];
}

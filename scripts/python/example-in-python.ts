// Spells an example of the TypeScript reference in PySpark, so that each is written once. A test runs them all.
import {
  parse,
  type AnyNode,
  type ArrayExpression,
  type CallExpression,
  type ObjectExpression,
  type Property,
} from "acorn";
import { transform } from "sucrase";

/** The example uses something that has no plain spelling in Python. */
class Untranslatable extends Error {}

const OPERATORS = new Map(
  "plus +,minus -,multiply *,divide /,mod %,and &,or |,gt >,geq >=,lt <,leq <=,eq ==,equalTo ==,notEqual !="
    .split(",")
    .map((pair) => pair.split(" ") as [method: string, sign: string]),
);
const PLAIN_OPERATORS = ["+", "-", "*", "/", "%", "**", "<", ">", "<=", ">="];
const PROPERTIES = ["columns", "dtypes", "schema"];
/** Their last argument is a dictionary. Any other object there is options, which are keywords. */
const TAKE_DICTIONARIES =
  /^(withColumns(Renamed)?|agg|fill(na)?|sampleBy|log(Params|Metrics)|setTags|sql|display|reasons|explainRow)$/;
const ONLY_IN_TYPESCRIPT = /^(length|toPySpark|toArrow|toFixed|slice|split|join|push|\w+Table|featureNames)$/;
const RENAMED = new Map(Object.entries({ except: "subtract", from: "from_", import: "import_" }));
const READY = ["spark", "display"];

const refuse = (): never => {
  throw new Untranslatable();
};
const keyOf = ({ key }: Property): string =>
  key.type === "Identifier" ? key.name : key.type === "Literal" ? String(key.value) : refuse();
const propertiesOf = (record: ObjectExpression) =>
  record.properties.map((property) => (property.type === "Property" ? property : refuse()));

/** `importOf` gives the line that imports a name. Undefined where the example cannot be spelt. */
export function exampleInPython(
  source: string,
  importOf: (name: string) => string | undefined,
): string | undefined {
  const imports = new Set<string>();
  const declared = new Set(READY);
  const lists = new Set<string>();
  /** The keys that have a fraction in some record. PySpark refuses a column of both kinds of number. */
  const fractional = new Set(Array.from(source.matchAll(/(\w+): -?\d+\.\d/g), ([, key]) => key));

  const use = (name: string): string => {
    if (!declared.has(name)) imports.add(importOf(name) ?? refuse());
    return name;
  };
  const declare = (pattern: AnyNode | null): string =>
    pattern?.type === "Identifier"
      ? (declared.add(pattern.name), pattern.name)
      : pattern?.type === "ArrayPattern"
        ? pattern.elements.map(declare).join(", ")
        : refuse();
  const keywords = (record: ObjectExpression): string[] =>
    propertiesOf(record).map((property) => {
      const [key, value] = [keyOf(property), code(property.value)];
      const isWhole = fractional.has(key) && /^-?\d+$/.test(value);
      return `${RENAMED.get(key) ?? key}=${value}${isWhole ? ".0" : ""}`;
    });
  const row = (node: AnyNode | null): string =>
    node?.type === "ObjectExpression" ? `${use("Row")}(${rowMembers(node).join(", ")})` : code(node);
  const rowMembers = (record: ObjectExpression): string[] =>
    propertiesOf(record).map((property, at) =>
      property.value.type === "ObjectExpression"
        ? `${keyOf(property)}=${row(property.value)}`
        : keywords(record)[at],
    );
  const table = ({ elements }: ArrayExpression): string => {
    const rows = elements.map((item) => (item as ArrayExpression).elements.map(row));
    const cell = (value: string, at: number) =>
      /^-?\d+$/.test(value) && rows.some((other) => /^-?\d+\.\d+$/.test(other[at])) ? `${value}.0` : value;
    return rows.map((values) => `[${values.map(cell).join(", ")}]`).join(", ");
  };
  const args = (name: string, given: readonly AnyNode[]): string =>
    given
      .flatMap((node, at) =>
        node.type === "ObjectExpression" && at === given.length - 1 && !TAKE_DICTIONARIES.test(name)
          ? keywords(node)
          : code(node),
      )
      .join(", ");
  const isOperation = (node: AnyNode): boolean =>
    node.type === "BinaryExpression" ||
    (node.type === "AwaitExpression" && isOperation(node.argument)) ||
    (node.type === "CallExpression" && /^(not|negate)$/.test(methodOf(node))) ||
    (node.type === "CallExpression" && OPERATORS.has(methodOf(node)));
  const operand = (node: AnyNode): string => (isOperation(node) ? `(${code(node)})` : code(node));
  const methodOf = ({ callee }: CallExpression): string =>
    callee.type === "MemberExpression" &&
    callee.property.type === "Identifier" &&
    !isNamed(callee.object, "F")
      ? callee.property.name
      : "";
  const isNamed = (node: AnyNode, name: string) => node.type === "Identifier" && node.name === name;

  function call(node: CallExpression): string {
    const { callee, arguments: given } = node;
    if (callee.type !== "MemberExpression") {
      if (isNamed(callee, "Number")) return `float(${code(given[0])})`;
      return `${code(callee)}(${args(callee.type === "Identifier" ? callee.name : "", given)})`;
    }
    const [method, { object }] = [methodOf(node), callee];
    if (isNamed(object, "console")) return `print(${args("display", given)})`;
    if (OPERATORS.has(method)) return `${operand(object)} ${OPERATORS.get(method)} ${operand(given[0])}`;
    if (method === "not" || method === "negate") return `${method === "not" ? "~" : "-"}${operand(object)}`;
    if (method === "col") return `${operand(object)}[${code(given[0])}]`;
    if (PROPERTIES.includes(method) && given.length === 0) return `${operand(object)}.${method}`;
    if (method === "dropDuplicates" && given.length > 0) return `${code(callee)}([${args(method, given)}])`;
    if (/^(fit|copy|evaluate)$/.test(method) && given.some(({ type }) => type === "ObjectExpression"))
      refuse();
    if (method === "map") {
      const [fn] = given;
      const isList =
        object.type === "ArrayExpression" || (object.type === "Identifier" && lists.has(object.name));
      if (!isList || fn.type !== "ArrowFunctionExpression" || fn.params.length !== 1) return refuse();
      const item = declare(fn.params[0]);
      return `[${row(fn.body)} for ${item} in ${code(object)}]`;
    }
    const isFramesJoin = method === "join" && given.length > 1;
    return `${isFramesJoin ? `${operand(object)}.join` : code(callee)}(${args(method, given)})`;
  }

  function code(node: AnyNode | null): string {
    switch (node?.type) {
      case "VariableDeclaration": {
        const [{ id, init }] = node.declarations;
        const value = code(init ?? null);
        if (id.type === "Identifier" && value.startsWith("[")) lists.add(id.name);
        return `${declare(id)} = ${value}`;
      }
      case "ExpressionStatement":
        return code(node.expression);
      case "AwaitExpression":
        return code(node.argument);
      case "Identifier":
        return node.name === "NaN"
          ? 'float("nan")'
          : node.name === "Infinity"
            ? 'float("inf")'
            : use(node.name);
      case "Literal":
        if (typeof node.value === "string") return JSON.stringify(node.value);
        if (typeof node.value === "number") return node.raw!;
        return { true: "True", false: "False", null: "None" }[String(node.value)] ?? refuse();
      case "UnaryExpression":
        return node.operator === "-" ? `-${operand(node.argument)}` : refuse();
      case "BinaryExpression":
        if (!PLAIN_OPERATORS.includes(node.operator)) refuse();
        return `${operand(node.left)} ${node.operator} ${operand(node.right)}`;
      case "ArrayExpression":
        return `[${node.elements.every((item) => item?.type === "ArrayExpression") ? table(node) : node.elements.map(row).join(", ")}]`;
      case "ObjectExpression":
        return `{${propertiesOf(node)
          .map((property) => `${JSON.stringify(keyOf(property))}: ${code(property.value)}`)
          .join(", ")}}`;
      case "ArrowFunctionExpression": {
        const parameters = node.params.map(declare).join(", ");
        return `lambda ${parameters}: ${code(node.body)}`;
      }
      case "MemberExpression": {
        if (node.computed) return `${operand(node.object)}[${code(node.property)}]`;
        const { name } = node.property as { name: string };
        if (
          ONLY_IN_TYPESCRIPT.test(name) &&
          !/^(saveAs|cache|uncache)Table$/.test(name) &&
          !isNamed(node.object, "F")
        )
          refuse();
        return `${operand(node.object)}.${RENAMED.get(name) ?? name}`;
      }
      case "NewExpression": {
        if (!isNamed(node.callee, "Date")) return `${code(node.callee)}(${args("", node.arguments)})`;
        const parts = code(node.arguments[0]).match(/\d+/g)!.map(Number);
        imports.add("from datetime import datetime");
        return `datetime(${parts.slice(0, 6).join(", ")})`;
      }
      case "CallExpression":
        return call(node);
      default:
        return refuse();
    }
  }

  try {
    const script = transform(source, { transforms: ["typescript"], disableESTransforms: true }).code;
    const lines = parse(script, { ecmaVersion: "latest", sourceType: "module" }).body.map(code);
    return [...merged(imports), ...(imports.size > 0 ? [""] : []), ...lines].join("\n");
  } catch (error) {
    if (error instanceof Untranslatable) return undefined;
    throw error;
  }
}

/** One line for each module. */
function merged(imports: Set<string>): string[] {
  const byModule = new Map<string, string[]>();
  for (const [start, name] of [...imports].toSorted().map((line) => line.split(" import ")))
    byModule.set(start, [...(byModule.get(start) ?? []), name]);
  return Array.from(byModule, ([start, names]) => `${start} import ${names.join(", ")}`);
}

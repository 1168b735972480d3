// The Python that computes a value again from the job's own results.
import type { Entry, Term } from "../../frame/journal.ts";
import type { Helper, Py } from "./code.ts";
import {
  call,
  helper,
  imported,
  index,
  joined,
  list,
  member,
  method,
  operation,
  ref,
  scalar,
  word,
} from "./python.ts";
import type { Call } from "./calls.ts";
import { toPython } from "./values.ts";

/** What a fit found, under the same name in PySpark. */
export const MODEL_VALUES =
  /^(intercept|coefficients|interceptVector|numFeatures|numClasses|labels|labelsArray|mean|std|originalMin|originalMax|maxAbs|median|range|idf|vocabulary|categorySizes|selectedFeatures|explainedVariance|featureImportances|treeWeights|depth|numNodes|totalNumNodes|avgMetrics|stdMetrics|validationMetrics|trainingCost|clusterSizes|logLikelihood|numIter|totalIterations|objectiveHistory)$/;

const AS_TEXT: Helper = {
  name: "as_text",
  source: `def as_text(value):
    """A value as TypeScript puts it into text."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)`,
};

const TO_FIXED: Helper = {
  name: "to_fixed",
  uses: [imported("decimal", "Decimal")],
  source: `def to_fixed(number, digits=0):
    """A number as text, with halves rounded away from zero."""
    return format(Decimal(number).quantize(Decimal(10) ** -digits, "ROUND_HALF_UP"), "f")`,
};

const SIGNS: Record<string, string | undefined> = {
  "===": "==",
  "!==": "!=",
  "&&": "and",
  "||": "or",
  negate: "-",
};
const TEXT_METHODS: Record<string, string | undefined> = {
  ".toUpperCase": "upper",
  ".toLowerCase": "lower",
  ".trim": "strip",
};

const builtin = (name: string, ...args: Py[]) => call(word(name), args);
const math = (name: string, ...args: Py[]) => call(imported("math", name), args);
const bracketed = (code: Py) => builtin("", code);
const either = (yes: Py, test: Py, no: Py) => bracketed(joined(yes, " if ", joined(test, " else ", no)));
const isText = ({ value }: Term) => typeof value === "string";
const isScalar = (value: unknown) => Object(value) !== value;

/** Undefined where Python has no sure way to say it. */
export function computedCode(root: Term, callOf: (entry: Entry) => Call): Py | undefined {
  function write(term: Term): Py | undefined {
    const { operator, operands, entry } = term;
    if (operator === "constant") return toPython(term.value);
    if (operator === "item") return word(term.name!);
    if (entry) {
      const { step } = callOf(entry);
      const source = step?.gives ?? step;
      if (!source || source.isUnknown) return undefined;
      source.variable ??= term.name;
      return ref(source);
    }
    const parts = operands.map(write);
    return parts.every((part) => part !== undefined) ? apply(term, parts) : undefined;
  }
  return write(root);
}

function apply({ operator, operands, value }: Term, parts: Py[]): Py | undefined {
  const [[a, b, c], [first, second]] = [parts, operands];
  const text = (at: number) => (isText(operands[at]) ? parts[at] : call(helper(AS_TEXT), [parts[at]]));
  // A row's number may be a Decimal, which Python does not mix with floats.
  const isExact = operator !== "/" && operands.every((own) => Number.isInteger(own.value));
  const numbers = parts.map((part, at) => {
    const { operator: how, value: own } = operands[at];
    return !isExact && /^(get|item)$/.test(how) && typeof own === "number" ? builtin("float", part) : part;
  });
  // JavaScript would convert one side to suit the other.
  const isMixed =
    new Set(operands.flatMap((own) => (own.value === undefined ? [] : typeof own.value))).size > 1;

  if (operator === "list") return list(parts);
  if (operator === "...") return operation("*", a);
  if (operator === "get") return memberOf(first, a, second, b);
  if (operator === "?") return isScalar(first.value) ? either(b, a, c) : undefined;
  if (operator === "??") return either(a, joined(a, " is not ", word("None")), b);
  if (operator === ".map") return list([joined(c, " for ", joined(b, " in ", a))]);
  if (operator === ".filter") return list([joined(b, " for ", joined(b, " in ", joined(a, " if ", c)))]);
  if (operator === ".slice") return index(a, joined(b ?? word(""), ":", c ?? word("")));
  if (operator === ".at") return index(a, b);
  if (operator === ".includes") return parts.length === 2 ? operation("in", b, a) : undefined;
  if (operator === ".join") return method(b ?? scalar(","), "join", builtin("map", helper(AS_TEXT), a));
  if (operator === ".toArray") return method(method(a, "toArray"), "tolist");
  if (operator === "Object.values") return builtin("list", a);
  if (/^Math\.(min|max)$/.test(operator)) return builtin(operator.slice(5), list(parts));
  if (operands.some((own) => !isScalar(own.value))) return undefined;

  if (operator === "+" && operands.some(isText)) return operation("+", text(0), text(1));
  if (operator === "String") return text(0);
  if (operator === "Number" || operator === "parseFloat")
    return Number.isInteger(value) && !isText(first) ? a : builtin("float", a);
  if (operator === ".toFixed") return call(helper(TO_FIXED), parts);
  if (TEXT_METHODS[operator]) return method(a, TEXT_METHODS[operator]);
  if (operator === "!") return bracketed(operation("not ", a));
  if (/^(===|!==|&&|\|\|)$/.test(operator)) return operation(SIGNS[operator]!, a, b);
  if (/^[<>]=?$/.test(operator)) return isMixed ? undefined : operation(operator, a, b);
  if (isMixed || operands.some(isText)) return undefined;
  if (/^([-+*/]|negate)$/.test(operator)) return operation(SIGNS[operator] ?? operator, ...numbers);
  if (operator === "%") return math("fmod", a, b);
  if (operator === "**" || operator === "Math.pow") return builtin("pow", ...numbers);
  if (operator === "Math.abs") return builtin("abs", a);
  // Python's own round takes halves to the even number.
  if (operator === "Math.round") return math("floor", operation("+", builtin("float", a), scalar(0.5)));
  if (
    /^Math\.(ceil|floor|trunc|sqrt|exp|expm1|log|log2|log10|log1p|a?(sin|cos|tan)|atan2|hypot)$/.test(
      operator,
    )
  )
    return math(operator.slice(5), ...parts);
  // A parameter of a model, such as the best `getRegParam()` of a search.
  const isGetter =
    first.value === undefined && /^\.get(?!NumTrees|Estimator|Evaluator|Param)[A-Z]/.test(operator);
  return isGetter ? method(a, operator.slice(1)) : undefined;
}

function memberOf({ value: owner }: Term, code: Py, { value: key }: Term, keyCode: Py): Py | undefined {
  const isRow =
    Object(owner) === owner && Object.hasOwn(owner as object, String(key)) && owner?.constructor === Object;
  if (isRow || typeof key === "number") return index(code, keyCode);
  if (key === "length" || key === "size") return builtin("len", code);
  if (key === "values") return method(member(code, "values"), "tolist");
  const isOfModel =
    typeof key === "string" && (MODEL_VALUES.test(key) || /^(stages|bestModel|summary)$/.test(key));
  return owner === undefined && isOfModel ? member(code, key) : undefined;
}

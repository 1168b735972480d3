import { listNames } from "../../core/errors.ts";
import { analyze } from "../plan/analyze.ts";
import { layoutOf, readOf } from "../plan/layout.ts";
import { sourceOf, type PlanOf } from "../plan/plan.ts";
import type { DiagramStep, StepKind } from "./diagram.ts";
import { windowsOf } from "./moves.ts";
import { aggregateOf, groupKeys, isValues, keyOf, stageOf, UNNAMED, type Step } from "./steps.ts";

type Words = Pick<DiagramStep, "kind" | "title" | "detail">;

const MOST_CHARACTERS = 600;

const RULES: Record<string, [StepKind, string]> = {
  dropna: ["filter", "Drop rows with nulls"],
  fillna: ["columns", "Fill nulls"],
  replace: ["columns", "Replace values"],
  pivot: ["group", "Pivot"],
  sqlPivot: ["group", "Pivot"],
  summary: ["group", "Summary"],
  unionByName: ["union", "Union by name"],
  lateral: ["join", "Lateral join"],
  recursive: ["union", "Recursive query"],
  autoFeatures: ["model", "AutoML's features"],
};

const FORMATS: Record<string, string> = { parquet: "Parquet", delta: "Delta", text: "text", excel: "Excel" };

const list = (things: readonly { name: string }[]) =>
  listNames(
    things.map(({ name }) => name),
    12,
  ).replaceAll('"', "");

const capital = (text: string) => text[0].toUpperCase() + text.slice(1);

/** Spark's name for a condition, without the brackets around the whole. */
function bare(name = ""): string {
  let depth = 0;
  const closes = [...name].findIndex((sign) => (depth += sign === "(" ? 1 : sign === ")" ? -1 : 0) === 0);
  return name[0] === "(" && closes === [...name].length - 1 ? name.slice(1, -1) : name;
}

/** The columns that a step has and its first input lacks, or else those that it changes. */
function added({ relation, links }: Step): string {
  const before = new Set(links[0].step.relation.fields.map(({ name }) => name));
  const fresh = relation.fields.filter(({ name }) => !before.has(name));
  if (fresh.length > 0) return `adds ${list(fresh)}`;
  const ids = new Set(links[0].step.relation.fields.map(({ id }) => id));
  const changed = relation.fields.filter(({ id }) => !ids.has(id));
  return changed.length > 0 ? `in ${list(changed)}` : "";
}

function joinWords({ type, on }: PlanOf<"join">, { relation }: Step): [string, string] {
  const names = Array.isArray(on) ? on.join(", ") : undefined;
  if (!on || names === "") return ["Cross join", "every row with every row"];
  const condition = names ?? bare(relation.detail?.replace(/^\w+ on /, ""));
  return [`${capital(type === "cross" ? "inner" : type)} join`, `on ${condition}`];
}

function wordsOf(step: Step): [StepKind, string, string?] {
  const { plan, relation, links } = step;
  const [read, grouping, layout, model] = [readOf(plan), aggregateOf(plan), layoutOf(plan), stageOf(plan)];
  if (read) {
    // A signed address holds a secret, and its end says enough.
    const files = read.paths.map((path) =>
      path.replace(/^\w+:\/\/[^?#]*\/([^?#]*).*/, "$1").replace(/^kindling:datasets\//, ""),
    );
    return ["source", `Read ${FORMATS[read.format] ?? read.format.toUpperCase()}`, files.join(", ")];
  }
  if (isValues(plan)) return ["source", "Values", list(relation.fields)];
  if (model) return ["model", model.stage.name, added(step)];
  if (grouping) {
    const keys = groupKeys(grouping);
    const results = list(relation.fields.filter(({ name }) => !keys.some((key) => key.name === name)));
    if (keys.length === 0) return ["group", "Aggregate", results];
    return [
      "group",
      grouping.sets ? "Group with subtotals" : "Group",
      `by ${list(keys)}${results && `: ${results}`}`,
    ];
  }
  if (layout && layout.kind !== "hint") {
    const keys = layout.kind === "repartition" ? layout.keys.map((key) => keyOf(relation, key)) : [];
    const parts = [layout.count && `into ${layout.count}`, keys.length > 0 && `by ${list(keys)}`];
    return ["layout", capital(layout.kind), parts.filter(Boolean).join(" ")];
  }
  const hasWindow = windowsOf(plan).length > 0;
  switch (plan.kind) {
    case "scan":
      return ["source", sourceOf(plan).stretches ? "Read files" : "Rows made in code", list(relation.fields)];
    case "range":
      return [
        "source",
        "Range",
        `from ${plan.start} to ${plan.end}${plan.step === 1 ? "" : ` by ${plan.step}`}`,
      ];
    case "select":
      return hasWindow
        ? ["window", "Select with a window", list(relation.fields)]
        : ["columns", "Select", list(relation.fields)];
    case "withColumns": {
      const input = analyze(plan.input);
      const formulas = plan.columns.map(({ name, value }) =>
        `${name} = ${bare(keyOf(input, value).name)}`.replace(` = ${UNNAMED}`, ""),
      );
      const isNew = plan.columns.some(({ name }) => !input.fields.some((field) => field.name === name));
      const title = `${isNew ? "Add" : "Change"} ${plan.columns.length > 1 ? "columns" : "column"}`;
      return hasWindow ? ["window", "Window", formulas.join(", ")] : ["columns", title, formulas.join(", ")];
    }
    case "drop": {
      const kept = new Set(relation.fields.map(({ id }) => id));
      return [
        "columns",
        "Drop columns",
        list(links[0].step.relation.fields.filter(({ id }) => !kept.has(id))),
      ];
    }
    case "rename":
      return ["columns", "Rename", `${plan.from} to ${plan.to}`];
    case "toDF":
      return ["columns", "Rename", list(relation.fields)];
    case "filter":
      return ["filter", "Filter", bare(relation.detail)];
    case "distinct":
      return plan.keys
        ? ["filter", "Drop duplicates", `by ${list(plan.keys.map((key) => keyOf(relation, key)))}`]
        : ["filter", "Distinct", "keeps one of each row"];
    case "join":
      return ["join", ...joinWords(plan, step)];
    case "union":
      return ["union", "Union", "columns matched by place"];
    case "intersect":
    case "except":
      return ["union", capital(plan.kind), `${plan.all ? "keeping" : "without"} duplicates`];
    case "generate":
      return ["columns", "Explode", relation.detail];
    case "sort":
      return [
        "sort",
        plan.isLocal ? "Sort each partition" : "Sort",
        `by ${relation.detail?.replaceAll(" ASC", "")}`,
      ];
    case "limit": {
      const first =
        Number.isSafeInteger(plan.count) && plan.count < 2 ** 31
          ? `first ${plan.count.toLocaleString("en-US")}`
          : "all";
      return [
        "filter",
        "Limit",
        plan.offset > 0 ? `${first} after ${plan.offset.toLocaleString("en-US")}` : first,
      ];
    }
    case "sample":
    case "resample": {
      const share = plan.kind === "sample" ? plan.to - plan.from : plan.fraction;
      const isSplit = plan.kind === "sample" && plan.likeSpark === "randomSplit";
      return [
        "filter",
        isSplit ? "Random split" : "Sample",
        `about ${Number((share * 100).toPrecision(3))}%`,
      ];
    }
    case "derived": {
      const [kind, title] = RULES[plan.rule] ?? [
        "columns",
        capital(plan.rule.replace(/[A-Z]/g, " $&").toLowerCase()),
      ];
      if (plan.rule === "unionByName") return [kind, title, "columns matched by name"];
      const subset = plan.rule === "dropna" ? [plan.options[2] ?? []].flat() : [];
      if (subset.length > 0) return [kind, title, `in ${subset.join(", ")}`];
      return [kind, title, kind === "group" ? list(relation.fields) : added(step)];
    }
    default:
      return ["columns", "Apply a function", added(step)];
  }
}

export function describeStep(step: Step): Words {
  const [kind, title, detail = ""] = wordsOf(step);
  return {
    kind,
    title,
    detail: detail.length > MOST_CHARACTERS ? `${detail.slice(0, MOST_CHARACTERS)}…` : detail,
  };
}

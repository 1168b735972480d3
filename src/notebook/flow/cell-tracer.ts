// Says which arguments of the cells' calls came from data, and how. It reads the cells only when a job is asked for.
import type { AnyNode } from "acorn";
import { isRecord } from "../../frame/io/infer-type.ts";
import { Entry, entriesIn, FromData, type CellRun, type Term, type Tracer } from "../../frame/journal.ts";
import { linksOf, nameOf } from "../compiler/rewrite-calls.ts";
import type { CallSites, Span, TracedRun } from "./call-sites.ts";
import { Dependence } from "./dependence.ts";
import { Derivation } from "./derivation.ts";
import { isCall, receiverOf, Syntax, type Call } from "./syntax.ts";
import { agrees, applied, constant, isComplete, unknown } from "./terms.ts";

/** A job spells out each read's columns, so these have the same answer on other rows, unless a pivot made columns. */
const READS_NO_ROWS = /^(columns|dtypes|schema|listColumns|listTables|tableExists|isCached|dropTempView)$/;

export class CellTracer implements Tracer {
  private readonly syntax: Syntax;
  private readonly dependence: Dependence;
  private readonly derivation: Derivation;

  constructor(
    runs: readonly TracedRun[],
    private readonly callSites: CallSites,
    library: object,
  ) {
    this.syntax = new Syntax(runs);
    const effects = runs.flatMap((run) => run.effects);
    const sources = new Map<AnyNode, boolean>();
    for (const entry of effects.filter(dependsOnRows)) {
      const [site] = this.sitesAround(entry);
      const links = site
        ? [site, ...linksOf(site).filter((own) => isCall(own) && nameOf(own) === entry.name)]
        : [];
      for (const link of links) sources.set(link, entry.result instanceof Entry);
    }
    const spans = new Map<AnyNode, Span[]>();
    for (const span of [...new Set(effects.flatMap((own) => callSites.around(own)))].toSorted(
      (a, b) => a.to - b.to,
    ))
      for (const site of this.siteOf(span)) (spans.get(site) ?? spans.set(site, []).get(site)!).push(span);
    this.dependence = new Dependence(this.syntax, sources, library);
    this.derivation = new Derivation(this.syntax, this.dependence, spans);
  }

  argumentsOf(entry: Entry): readonly unknown[] {
    const [around, { args }] = [this.sitesAround(entry), entry];
    if (around.length === 0 || args.length === 0) return args;
    const [site] = around;
    const links = linksOf(site.type === "AwaitExpression" ? site.argument : site);
    const calls = site.type === "AwaitExpression" ? [] : links.filter(isCall).toReversed();
    const traced = (nodes: AnyNode[], values: readonly unknown[]) =>
      this.traced(nodes, values, this.callSites.parents.get(entry)!.to, around);
    // The library was called out of sight, as in `names.map(col)`, with any of what the expression names.
    const untraced = (value: unknown) => {
      const cause = [links.at(-1)!, ...links.filter(isCall).flatMap((own) => own.arguments)].find(
        this.dependence.mayBeData,
      );
      return cause ? marked({ ...unknown(true), source: this.syntax.textOf(cause) }, value) : value;
    };

    if (entry.name === "settings") {
      const settings = Object.entries(args[0] as object).map(([name, value]) => {
        const isSetter = (own: Call) => nameOf(own).toLowerCase() === `set${name.toLowerCase()}`;
        const call = calls.findLast(
          (own) => isSetter(own) || own.type === "NewExpression" || /^(setParams|copy)$/.test(nameOf(own)),
        );
        if (!call) return [name, untraced(value)];
        const [given] = traced(call.arguments.slice(0, 1), [isSetter(call) ? value : { [name]: value }]);
        if (isSetter(call)) return [name, given];
        return [name, given instanceof FromData ? new FromData(value, given.source) : Object(given)[name]];
      });
      return [Object.fromEntries(settings)];
    }
    const call = this.callOf(entry, calls);
    if (!call) return args.map(untraced);
    if (call.arguments.some(({ type }) => type === "SpreadElement")) return traced(call.arguments, args);
    return args.map((value, at) => (call.arguments[at] ? traced([call.arguments[at]], [value])[0] : value));
  }

  choicesOf(entry: Entry): string[] {
    const [site] = this.sitesAround(entry);
    return site ? this.dependence.choicesAround(site).map(this.syntax.textOf) : [];
  }

  choicesIn(cell: CellRun): string[] {
    const nodes = [...this.syntax.nodes()].filter((node) => this.syntax.runOf(node) === cell);
    return nodes.flatMap((node) => this.dependence.choicesAt(node)).map(this.syntax.textOf);
  }

  private siteOf = ({ run, site }: Span): AnyNode[] => [this.syntax.sites.get(run)?.get(site) ?? []].flat();
  private sitesAround = (entry: Entry): AnyNode[] => this.callSites.around(entry).flatMap(this.siteOf);

  /** The link of a chain that made an entry. */
  private callOf(entry: Entry, calls: Call[]): Call | undefined {
    const { parents } = this.callSites;
    let place = 0;
    for (let own = entry.receiver; own && parents.get(own) === parents.get(entry); own = own.receiver)
      if (lastName(own) === lastName(entry)) place++;
    const isPlainCall = (!entry.receiver || entry.name === "call") && calls[0] && !receiverOf(calls[0]);
    return isPlainCall ? calls[0] : calls.filter((own) => nameOf(own) === lastName(entry))[place];
  }

  /** A term counts only if it gives the value that the call was given, and is the only one that does. */
  private traced(nodes: AnyNode[], values: readonly unknown[], time: number, around: AnyNode[]): unknown[] {
    const { syntax, dependence } = this;
    const fn = nodes.length === 1 && syntax.functionAt(nodes[0]);
    if (fn && values[0] instanceof Entry && values[0].name === "function") {
      const captured = [...syntax.variables].filter(
        ([use, [variable]]) =>
          syntax.ancestorsOf(use).includes(fn) &&
          !variable?.writes.some(({ target }) => syntax.ancestorsOf(target).includes(fn)) &&
          dependence.mayBeData(use),
      );
      const source = [...new Set(captured.map(([use]) => syntax.textOf(use)))].join(", ");
      return [source ? new FromData(values[0], source) : values[0]];
    }
    if (!hasValues(values) || !nodes.some(dependence.mayBeData)) return [...values];
    const terms =
      this.derivation.termsOf(nodes, time, around)?.filter(({ value }) => agrees(value, values)) ?? [];
    const [all, ...others] = terms.map((own) => marked(own, values));
    if (Array.isArray(all) && others.every((other) => shapeOf(other) === shapeOf(all))) return all;
    const source = nodes.map(syntax.textOf).join(", ");
    return values.map((value) => marked({ ...unknown(true), source }, value));
  }
}

const lastName = ({ name }: Entry) => name.split(".").at(-1);

/** Equal for arguments that came from data in the same way. */
const shapeOf = (args: unknown) =>
  JSON.stringify(args, (key, own) =>
    own instanceof Entry ? own.at : key === "value" || typeof own === "bigint" ? String(own) : own,
  );

function dependsOnRows(entry: Entry): boolean {
  // A summary's members are reached through its model.
  if (!entry.readsData || entry.facts.isProperty !== undefined) return false;
  if (!READS_NO_ROWS.test(entry.name)) return true;
  const earlier = new Set([entry]);
  for (const own of earlier) {
    if (/pivot|crosstab/i.test(own.name === "sql" ? String(own.args[0]) : own.name)) return true;
    for (const input of entriesIn([own.receiver, own.args, own.mentions])) earlier.add(input);
  }
  return false;
}

/** Whether there is anything in it but frames, columns and stages. */
function hasValues(value: unknown): boolean {
  if (Array.isArray(value)) return value.length === 0 || value.some(hasValues);
  if (isRecord(value)) return Object.values(value).some(hasValues);
  return value !== undefined && !(value instanceof Entry);
}

/** A value in which each part that came from data says so. */
function marked(term: Term, value: unknown): unknown {
  if (!term.isData || !hasValues(value)) return value;
  const { operator, operands, source = "" } = term;
  const spreads = operands.filter((own) => own.operator === "...");
  if (operator === "list" && Array.isArray(value) && spreads.length <= 1) {
    const rest = [...value];
    return operands.flatMap((own) => {
      if (own.operator !== "...") return [marked(own, rest.shift())];
      const items = marked(own.operands[0], rest.splice(0, value.length - operands.length + 1));
      return items instanceof FromData ? [Object.assign(items, { isSpread: true })] : items;
    });
  }
  if (isRecord(value) && (operator === "record" || isComplete(term))) {
    const fieldOf = (key: string) => ({
      source,
      ...(applied("get", [term, constant(key)]) ?? unknown(true)),
    });
    return Object.fromEntries(Object.entries(value).map(([key, own]) => [key, marked(fieldOf(key), own)]));
  }
  return new FromData(value, source, isComplete(term) ? term : undefined);
}

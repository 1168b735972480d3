// Follows an expression back to the results and constants that it was made from, where there is only one way.
import type { AnyNode } from "acorn";
import { Entry, type Term } from "../../frame/journal.ts";
import { linksOf, nameOf } from "../compiler/rewrite-calls.ts";
import type { Span } from "./call-sites.ts";
import type { Dependence } from "./dependence.ts";
import { isCall, isFunction, isLoop, receiverOf } from "./syntax.ts";
import type { Call, FunctionNode, Syntax, Variable, Write } from "./syntax.ts";
import { applied, constant, isComplete, listOf, term, unknown } from "./terms.ts";

const MOST_DEPTH = 60;
const MOST_STEPS = 50_000;
const MOST_TURNS = 50;

/** When and how an expression was evaluated. */
export interface Moment {
  /** Only entries with a lower number had been made. */
  time: number;
  /** The sites that were being evaluated. */
  around: readonly AnyNode[];
  /** The arguments of the functions that are being followed. */
  given: ReadonlyMap<AnyNode, Term[]>;
  /** The time is not known well enough to choose among several runs of a site. */
  isVague: boolean;
  depth: number;
  /** The turn of each loop that is being tried, and how many it has. Loops are added as they are met. */
  turns: Map<AnyNode, { at: number; count: number }>;
}

export class Derivation {
  /** What is left of the work allowed for one argument. */
  private steps = 0;

  constructor(
    private readonly syntax: Syntax,
    private readonly dependence: Dependence,
    /** For each site with an action inside, its spans in order. */
    private readonly spans: ReadonlyMap<AnyNode, Span[]>,
  ) {}

  /** The term of an expression, for each turn that the loops around it may have been in. */
  termsOf(nodes: AnyNode[], time: number, around: readonly AnyNode[]): Term[] | undefined {
    const moment: Moment = { time, around, given: new Map(), isVague: false, depth: 0, turns: new Map() };
    const terms: Term[] = [];
    for (this.steps = MOST_STEPS; ;) {
      terms.push(listOf(nodes.map((node) => this.termOf(node, moment))));
      if (this.steps < 0) return undefined;
      const hasNext = [...moment.turns.values()].some((turn) => (turn.at = (turn.at + 1) % turn.count) > 0);
      if (!hasNext) return terms;
    }
  }

  private termOf(node: AnyNode, moment: Moment): Term {
    const isFollowed = moment.depth < MOST_DEPTH && this.steps-- >= 0;
    const found = isFollowed ? this.follow(node, { ...moment, depth: moment.depth + 1 }) : undefined;
    return { ...(found ?? unknown(this.dependence.mayBeData(node))), source: this.syntax.textOf(node) };
  }

  private follow(node: AnyNode, moment: Moment): Term | undefined {
    const all = (nodes: AnyNode[]) => nodes.map((own) => this.termOf(own, moment));
    const span = this.spanOf(node, moment);
    if (span?.action) return this.dependence.mayBeData(node) ? resultOf(span.action, moment) : undefined;
    switch (node.type) {
      case "Literal":
        return node.regex ? undefined : constant(node.value);
      case "Identifier":
        return /^(Infinity|NaN)$/.test(node.name) ? constant(Number(node.name)) : this.variable(node, moment);
      case "TemplateLiteral": {
        const [first, ...texts] = node.quasis.map(({ value }) => constant(value.cooked));
        const pieces = all(node.expressions).flatMap((value, at) => [value, texts[at]]);
        return pieces.reduce<Term | undefined>((text, piece) => text && applied("+", [text, piece]), first);
      }
      case "ArrayExpression":
        return node.elements.includes(null) ? undefined : listOf(all(node.elements as AnyNode[]));
      case "SpreadElement": {
        const list = this.termOf(node.argument, moment);
        return term("...", [list], list.value);
      }
      case "ObjectExpression": {
        const fields = new Map<string, Term>();
        for (const own of node.properties) {
          if (own.type === "Property" && !own.computed)
            fields.set(nameOf(own), this.termOf(own.value, moment));
          else {
            const spread = own.type === "SpreadElement" && this.termOf(own.argument, moment);
            if (!spread || spread.operator !== "record") return undefined;
            Object.keys(spread.value as object).forEach((key, at) => fields.set(key, spread.operands[at]));
          }
        }
        const value = Object.fromEntries([...fields].map(([key, own]) => [key, own.value]));
        return term(
          "record",
          Object.keys(value).map((key) => fields.get(key)!),
          value,
        );
      }
      case "UnaryExpression":
        return applied(
          { "-": "negate", "+": "Number" }[node.operator as string] ?? node.operator,
          all([node.argument]),
        );
      case "BinaryExpression":
      case "LogicalExpression":
        return applied(node.operator, all([node.left, node.right]));
      case "ConditionalExpression": {
        const [test, yes, no] = all([node.test, node.consequent, node.alternate]);
        return test.operator === "constant" ? (test.value ? yes : no) : applied("?", [test, yes, no]);
      }
      case "ChainExpression":
        return this.termOf(node.expression, moment);
      case "AwaitExpression": {
        const isCalled = isCall(node.argument) && this.syntax.functionAt(node.argument.callee);
        if (span && isCalled) return this.called(node.argument as Call, moment, { time: span.to });
        return this.termOf(node.argument, moment);
      }
      case "MemberExpression": {
        if (this.isGlobal(node.object, "Math")) return constant(Object(Math)[nameOf(node)]);
        const key = node.computed ? this.termOf(node.property, moment) : constant(nameOf(node));
        return applied("get", [this.termOf(node.object, moment), key]);
      }
      case "CallExpression":
        return this.called(node, moment, { isVague: true });
      default:
        return undefined;
    }
  }

  /** The latest evaluation of a site. Where several overlapped, either may be meant. */
  private spanOf(node: AnyNode, { time, isVague }: Moment): Span | undefined {
    const spans = this.spans.get(node) ?? [];
    const at = spans.findLastIndex(({ to }) => to <= time);
    const overlaps = at > 0 && (spans[at - 1].action?.at ?? spans[at - 1].to - 1) >= spans[at].from;
    return overlaps || (isVague && spans.length > 1) ? undefined : spans[at];
  }

  private isGlobal(node: AnyNode, name: string): boolean {
    return this.syntax.variables.get(node)?.length === 0 && nameOf(node) === name;
  }

  /** `inside` says when the body of a user's function ran. */
  private called(call: Call, moment: Moment, inside: Partial<Moment>): Term | undefined {
    const [name, receiver, fn] = [nameOf(call), receiverOf(call), this.syntax.functionAt(call.callee)];
    const args = call.arguments.map((own) => this.termOf(own, moment));
    if (fn) return this.returned(fn, args, { ...moment, ...inside });
    if (!receiver) return this.isGlobal(call.callee, name) ? applied(name, args) : undefined;
    if (this.isGlobal(receiver, "Promise")) return name === "all" ? args[0] : undefined;
    if (this.isGlobal(receiver, nameOf(receiver))) return applied(`${nameOf(receiver)}.${name}`, args);
    const list = this.termOf(receiver, moment);
    const callback = /^(map|filter)$/.test(name) && this.syntax.functionAt(call.arguments[0] ?? call);
    if (!callback) return applied(`.${name}`, [list, ...args]);

    const items = itemsOf(list);
    if (!items?.length || callback.params.length > 1) return undefined;
    const each = (item: Term) =>
      this.returned(callback, [item], { ...moment, isVague: true }) ?? unknown(true);
    if (name === "map" && list.operator === "list" && items.length === list.operands.length)
      return listOf(items.map(each));
    const itemOf = ({ value }: Term): Term => ({
      ...term("item", [], value),
      isData: true,
      name: `item${moment.given.size || ""}`,
    });
    const bodies = items.map((item) => each(itemOf(item)));
    if (![list, ...bodies].every((own) => isComplete(own) && own.value !== undefined)) return undefined;
    const kept = name === "map" ? bodies : items.filter((_, at) => bodies[at].value);
    const value = kept.map((own) => own.value);
    return this.dependence.mayBeData(call)
      ? term(`.${name}`, [list, itemOf(items[0]), bodies[0]], value)
      : constant(value);
  }

  /** What a function gives, if it has one way out. */
  private returned(fn: FunctionNode, args: Term[], moment: Moment): Term | undefined {
    const [exit, other] = this.syntax.statementsIn(fn, /^ReturnStatement$/);
    const isOnly = exit?.type === "ReturnStatement" && !other && this.syntax.parentOf(exit) === fn.body;
    const value = fn.expression ? fn.body : isOnly && exit.argument;
    if (!value || fn.generator || args.some(({ operator }) => operator === "...")) return undefined;
    return this.termOf(value, { ...moment, given: new Map([...moment.given, [fn, args]]) });
  }

  private variable(use: AnyNode, moment: Moment): Term | undefined {
    const variable = this.syntax.variables.get(use)?.findLast(({ run }) => run.from <= moment.time);
    const write = variable?.changes.size === 0 ? this.writeBefore(use, variable) : undefined;
    if (!write?.path) return undefined;
    // A function that is kept for later may see the variable of an earlier turn.
    const fn = this.syntax.functionOf(use);
    const isKept =
      fn && fn !== write.holder && fn !== this.syntax.functionOf(write.holder) && this.isKept(fn);
    const whole = this.written(write, isKept ? { ...moment, isVague: true } : moment);
    const found = write.path.reduce((own, key) => own && applied("get", [own, constant(key)]), whole);
    return found?.operator === "result" ? { name: nameOf(use), ...found } : found;
  }

  private isKept(fn: FunctionNode): boolean {
    const above = this.syntax.parentOf(fn);
    return !isCall(above) || this.syntax.changedBy(above) !== undefined;
  }

  /** The write that must have been the last before a use. */
  private writeBefore(use: AnyNode, { writes }: Variable): Write | undefined {
    const { runOf, functionOf, parentOf } = this.syntax;
    if (writes.length === 1 && !("left" in writes[0].holder && !isLoop(writes[0].holder))) return writes[0];
    if (writes.some(({ holder }) => (isFunction(holder) ? holder : functionOf(holder)) !== functionOf(use)))
      return undefined;
    const order = (a: AnyNode, b: AnyNode, gap: number) => runOf(a).from - runOf(b).from || gap;
    const last = writes
      .filter(({ holder }) => order(holder, use, holder.end - use.start) <= 0)
      .toSorted((a, b) => order(a.holder, b.holder, a.holder.end - b.holder.end))
      .at(-1);
    const statement = last && parentOf(last.holder);
    if (!statement || !/^(ExpressionStatement|VariableDeclaration)$/.test(statement.type)) return undefined;
    const [block, around] = [parentOf(statement), this.syntax.ancestorsOf(use)];
    const isReached = around.includes(block)
      ? /^(Program|BlockStatement)$/.test(block.type)
      : block.type === "Program" && !runOf(block).failed;
    const loops = around.filter((own) => isLoop(own) && !this.syntax.ancestorsOf(statement).includes(own));
    const isRepeated = writes.some(({ holder }) =>
      this.syntax.ancestorsOf(holder).some((own) => loops.includes(own)),
    );
    return isReached && !isRepeated ? last : undefined;
  }

  private written({ holder, target }: Write, moment: Moment): Term | undefined {
    if (holder.type === "VariableDeclarator")
      return holder.init ? this.termOf(holder.init, moment) : undefined;
    if (holder.type === "ForOfStatement") return this.turnOf(holder.right, moment);
    if (holder.type === "AssignmentExpression") {
      const right = this.termOf(holder.right, moment);
      return holder.operator === "="
        ? right
        : applied(holder.operator.slice(0, -1), [this.termOf(target, moment), right]);
    }
    const at = isFunction(holder) ? (holder.params as AnyNode[]).indexOf(target) : -1;
    if (!isFunction(holder) || at < 0) return undefined;
    if (moment.given.has(holder)) return moment.given.get(holder)![at];

    const above = this.syntax.parentOf(holder);
    const list = isCall(above) && /^(map|flatMap|forEach)$/.test(nameOf(above)) && receiverOf(above);
    if (list) return at === 0 ? this.turnOf(list, moment) : undefined;
    const calls = this.dependence.callsOf(holder);
    const links = moment.around.flatMap((site) =>
      linksOf(site.type === "AwaitExpression" ? site.argument : site),
    );
    const isOnly = this.syntax.mentionsOf(holder).length === 1;
    const call = isOnly ? calls[0] : (links.find((link) => calls.includes(link as Call)) as Call | undefined);
    if (!call?.arguments[at] || call.arguments.some(({ type }) => type === "SpreadElement")) return undefined;
    return this.termOf(call.arguments[at], moment);
  }

  private turnOf(list: AnyNode, moment: Moment): Term | undefined {
    const whole = this.termOf(list, moment);
    const items = Object(whole.value).length <= MOST_TURNS ? itemsOf(whole) : undefined;
    if (!items?.length) return undefined;
    if (!moment.turns.has(list)) moment.turns.set(list, { at: 0, count: items.length });
    return items[moment.turns.get(list)!.at];
  }
}

function resultOf(entry: Entry, { time }: Moment): Term | undefined {
  if (entry.at >= time || entry.result === undefined) return undefined;
  return {
    ...term("result", [], entry.result instanceof Entry ? undefined : entry.result),
    entry,
    isData: true,
  };
}

function itemsOf(list: Term): Term[] | undefined {
  if (!Array.isArray(list.value)) return undefined;
  return list.value.map((_, at) => applied("get", [list, constant(at)]) ?? unknown(list.isData));
}

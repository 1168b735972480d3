// Which expressions may depend on data. It errs towards yes: it follows every path, whether or not that was taken.
import type { AnyNode } from "acorn";
import { MODEL_VALUES } from "../../export/pyspark/computed.ts";
import { nameOf } from "../compiler/rewrite-calls.ts";
import { childrenOf, isCall, isFunction, isLoop, receiverOf } from "./syntax.ts";
import type { Call, FunctionNode, Syntax, Write } from "./syntax.ts";

const SELECTS_ITEMS = /^(filter|find|findLast|reduce|sort|toSorted)$/;

export class Dependence {
  private readonly known = new Map<AnyNode, boolean>();
  private readonly exits = new Map<AnyNode, AnyNode[]>();

  constructor(
    private readonly syntax: Syntax,
    /** The sites that read data, and whether each gave a model. */
    private readonly sources: ReadonlyMap<AnyNode, boolean>,
    private readonly library: object,
  ) {
    for (const node of syntax.nodes()) {
      const change = syntax.changedBy(node);
      if (change && !this.isLazy(syntax.chainOf(node))) this.noteChange(change.object, change.by);
    }
  }

  /** Whether its value may have come from data. A DataFrame or a Column never has: a job makes those again. */
  mayBeData = (start: AnyNode): boolean => {
    const seen = new Set([start]);
    for (const node of seen) {
      if (this.known.get(node) === false || this.isLazy(node)) continue;
      if (this.known.get(node) || this.sources.has(node) || this.isForgotten(node))
        return (this.known.set(start, true), true);
      for (const next of [...this.valuesOf(node), ...this.conditionsOf(node)]) seen.add(next);
    }
    for (const node of seen) this.known.set(node, false);
    return false;
  };

  /** The tests on data that decide whether a node runs, or how often. */
  choicesAround(node: AnyNode): AnyNode[] {
    return this.guardsOf(node).filter(this.mayBeData);
  }

  /** The tests on data that decide whether this node uses the library, or which of its objects it takes. */
  choicesAt(node: AnyNode): AnyNode[] {
    const { variables, ancestorsOf, textOf } = this.syntax;
    const [callback] =
      isCall(node) && SELECTS_ITEMS.test(nameOf(node)) ? node.arguments.filter(isFunction) : [];
    const [subject, tests] =
      node.type === "MemberExpression" && node.computed
        ? [node.object, [node.property].filter(this.mayBeData)]
        : callback
          ? [receiverOf(node as Call), [callback].filter(this.mayBeData)]
          : [node, variables.has(node) ? this.choicesAround(node) : []];
    if (!subject || tests.length === 0) return [];
    const isPrinted = ancestorsOf(node).some(
      (own) => isCall(own) && textOf(own.callee).startsWith("console."),
    );
    return !isPrinted && this.usesLibrary(subject) ? tests : [];
  }

  /** The calls of a function by its name. */
  callsOf(fn: FunctionNode): Call[] {
    return this.syntax.mentionsOf(fn).flatMap((use) => {
      const call = this.syntax.parentOf(use);
      return isCall(call) && call.callee === use ? call : [];
    });
  }

  private isLazy(node: AnyNode): boolean {
    const run = this.syntax.runOf(node);
    return run.lazySites.has(node.start) && this.syntax.sites.get(run)!.get(node.start) === node;
  }

  private isUndeclared = (node: AnyNode): boolean => this.syntax.variables.get(node)?.length === 0;

  /** Whether a name was declared by a run that is too old to have been kept. */
  private isForgotten(node: AnyNode): boolean {
    return this.isUndeclared(node) && !(nameOf(node) in this.library || nameOf(node) in globalThis);
  }

  /** Whether it may be, hold or call something of the library's. */
  private usesLibrary(start: AnyNode): boolean {
    const seen = new Set([start]);
    for (const node of seen) {
      if (this.isUndeclared(node) && nameOf(node) in this.library) return true;
      const above = this.syntax.parentOf(node);
      const isOfModel =
        above.type === "MemberExpression" && above.object === node && MODEL_VALUES.test(nameOf(above));
      if (isOfModel || this.sources.get(node) === false) continue;
      for (const next of isFunction(node) ? childrenOf(node) : this.valuesOf(node)) seen.add(next);
    }
    return false;
  }

  /** A change reaches every variable that may hold the same object. */
  private noteChange(object: AnyNode, by: AnyNode): void {
    for (const { changes, writes } of this.syntax.rootsOf(object)) {
      if (changes.has(by)) continue;
      changes.add(by);
      const aliases = writes.flatMap((write) => this.writtenBy(write));
      for (const alias of aliases) {
        if (/^(Object|Array|Conditional|Logical)Expression$|^Property$/.test(alias.type))
          aliases.push(...childrenOf(alias));
        else if (!isCall(alias) || /^(get|at|find)$/.test(nameOf(alias))) this.noteChange(alias, by);
      }
    }
  }

  /** The expressions that its value is made from. */
  private valuesOf(node: AnyNode): AnyNode[] {
    // The function of `new Promise` gives its value by a call.
    if (isFunction(node) && this.syntax.parentOf(node).type === "NewExpression") return childrenOf(node);
    // A method also stands for what it stores in its object.
    if (isFunction(node))
      return node.expression
        ? [node.body]
        : [...this.returnsOf(node), ...this.syntax.statementsIn(node, /^ThisExpression$/)];
    const variables = this.syntax.variables.get(node);
    if (!variables) return childrenOf(node);
    return variables.flatMap(({ writes, changes }) => [
      ...writes.flatMap((write) => [...this.writtenBy(write), ...defaultsIn(write.target)]),
      ...[...changes].flatMap(childrenOf),
    ]);
  }

  /** The tests that decide which of those it is made from. */
  private conditionsOf(node: AnyNode): AnyNode[] {
    if (isFunction(node)) return this.returnsOf(node).flatMap((exit) => this.testsAround(exit, node));
    const setters = (this.syntax.variables.get(node) ?? []).flatMap(({ writes, changes }) => [
      ...writes.map(({ holder }) => holder).filter((holder) => this.isConditional(holder)),
      ...changes,
    ]);
    return setters.flatMap((setter) => this.guardsOf(setter));
  }

  /** A variable of a block is new each time, so only an assignment or a `var` can be passed over. */
  private isConditional(holder: AnyNode): boolean {
    const above = this.syntax.parentOf(holder);
    return /^(Assignment|Update)Expression$/.test(holder.type) || ("kind" in above && above.kind === "var");
  }

  private returnsOf(fn: FunctionNode): AnyNode[] {
    return this.syntax.statementsIn(fn, /^(ReturnStatement|YieldExpression)$/);
  }

  private writtenBy({ holder, target }: Write): AnyNode[] {
    if (holder.type === "VariableDeclarator") return holder.init ? [holder.init] : [];
    if ("right" in holder) return [holder.right];
    const at = isFunction(holder) ? (holder.params as AnyNode[]).indexOf(target) : -1;
    return at >= 0 ? this.givenTo(holder as FunctionNode, at) : "id" in holder ? [holder] : [];
  }

  /** What a function's parameter may be given. */
  private givenTo(fn: FunctionNode, at: number): AnyNode[] {
    const { syntax } = this;
    return syntax.mentionsOf(fn).flatMap((use): AnyNode[] => {
      const call = syntax.parentOf(use);
      if (isCall(call) && call.callee === use) {
        const isPlaced = ![fn.params[at], ...call.arguments].some(({ type }) => /^(Rest|Spread)/.test(type));
        return isPlaced ? call.arguments.slice(at, at + 1) : call.arguments;
      }
      const beside = isCall(call)
        ? [receiverOf(call) ?? [], call.arguments.filter((own) => own !== use)].flat()
        : [];
      if (isCall(call) && !syntax.functionAt(call.callee)) return beside;
      // It is a method, or it is passed around, so any call of an unknown function may be its own.
      const key = "key" in call ? nameOf(call) : "";
      const mayCall = (own: Call) =>
        receiverOf(own)
          ? [key, "call", "apply", "bind"].includes(nameOf(own))
          : !this.isUndeclared(own.callee) && !syntax.functionAt(own.callee);
      return syntax.calls.filter(mayCall).flatMap((own) => own.arguments);
    });
  }

  /** The tests that decide whether a node runs, or how often, wherever its function is called. */
  private guardsOf(start: AnyNode): AnyNode[] {
    const [seen, guards] = [new Set([start]), [] as AnyNode[]];
    for (const node of seen) {
      const fn = this.syntax.functionOf(node);
      const blocks = this.syntax.ancestorsOf(node).filter((own) => own === fn || isLoop(own));
      guards.push(...this.testsAround(node, fn), ...blocks.flatMap((block) => this.exitTestsOf(block)));
      for (const use of fn ? this.syntax.mentionsOf(fn) : []) {
        const call = this.syntax.parentOf(use);
        const list = isCall(call) && !/^(then|catch|finally)$/.test(nameOf(call)) && receiverOf(call);
        if (list) guards.push(list);
        seen.add(use);
      }
    }
    return guards;
  }

  /** The tests that lead to leaving a function or a loop early. */
  private exitTestsOf(block: AnyNode): AnyNode[] {
    if (!this.exits.has(block)) {
      const kinds = isLoop(block) ? /^(Return|Break|Continue)Statement$/ : /^ReturnStatement$/;
      const exits = this.syntax.statementsIn(block, kinds);
      this.exits.set(
        block,
        exits.flatMap((exit) => this.testsAround(exit, block)),
      );
    }
    return this.exits.get(block)!;
  }

  private testsAround(node: AnyNode, limit: AnyNode | undefined): AnyNode[] {
    const tests: AnyNode[] = [];
    let child = node;
    for (const above of this.syntax.ancestorsOf(node)) {
      if (above === limit) break;
      const test = testOf(above);
      if (test && test !== child) tests.push(test);
      child = above;
    }
    return tests;
  }
}

function testOf(node: AnyNode): AnyNode | null | undefined {
  if (node.type === "SwitchStatement") return node.discriminant;
  if (node.type === "LogicalExpression") return node.left;
  if (node.type === "ForOfStatement" || node.type === "ForInStatement") return node.right;
  return "test" in node ? node.test : undefined;
}

/** The defaults and computed keys of a pattern. */
function defaultsIn(pattern: AnyNode): AnyNode[] {
  if (pattern.type === "AssignmentPattern") return [pattern.right, ...defaultsIn(pattern.left)];
  const key = pattern.type === "Property" && pattern.computed ? [pattern.key] : [];
  return [...key, ...childrenOf(pattern).flatMap(defaultsIn)];
}

// The cells that have run, as one program: what each name refers to, and what sets or changes each variable.
import type { AnyNode, CallExpression, Identifier, NewExpression } from "acorn";
import { analyze } from "eslint-scope";
import { parseCell } from "../compiler/parse.ts";
import { isSite, linkBelow, linksOf, nameOf } from "../compiler/rewrite-calls.ts";
import type { TracedRun } from "./call-sites.ts";

export type Call = CallExpression | NewExpression;
export type FunctionNode = Extract<AnyNode, { params: unknown }>;

export interface Variable {
  run: TracedRun;
  uses: AnyNode[];
  writes: Write[];
  /** The calls and assignments that change what it holds, such as `list.push(1)`. */
  changes: Set<AnyNode>;
}

export interface Write {
  /** A declarator, an assignment, a loop, a function or a class. */
  holder: AnyNode;
  /** The name, or the pattern that has it. */
  target: AnyNode;
  /** The keys from the pattern to the name. Undefined past a rest, a default or a computed key. */
  path?: (string | number)[];
}

const CHANGES_RECEIVER =
  /^(push|unshift|splice|fill|sort|reverse|pop|shift|delete|clear|copyWithin|(set|add)\w*)$/;

export const isFunction = (node: AnyNode): node is FunctionNode => "params" in node;
export const isCall = (node: AnyNode): node is Call => "callee" in node;
export const isLoop = (node: AnyNode): boolean => /^(For\w*|While|DoWhile)Statement$/.test(node.type);

export function childrenOf(node: AnyNode): AnyNode[] {
  return Object.values(node)
    .flat()
    .filter((value) => typeof value?.type === "string");
}

/** The `list` of `list.map(…)`. */
export const receiverOf = ({ callee }: Call): AnyNode | undefined =>
  callee.type === "MemberExpression" ? callee.object : undefined;

export class Syntax {
  /** For each use of a name, its variables. In a function it may also mean one that a later cell declares. */
  readonly variables = new Map<AnyNode, Variable[]>();
  readonly calls: Call[] = [];
  readonly sites = new Map<TracedRun, Map<number, AnyNode>>();
  private readonly parents = new Map<AnyNode, AnyNode>();
  private readonly places = new Map<AnyNode, { run: TracedRun; code: string }>();
  private readonly latest = new Map<string, Variable>();
  private readonly inFunctions: Identifier[] = [];
  /** All objects that methods change through `this`, and `globalThis`, count as one. */
  private self?: Variable;

  constructor(runs: readonly TracedRun[]) {
    for (const run of runs) this.read(run);
    for (const [use, variables] of this.variables) {
      const write = this.writeAt(use);
      for (const variable of variables) {
        if (write) variable.writes.push(write);
        else variable.uses.push(use);
      }
    }
  }

  parentOf = (node: AnyNode): AnyNode => this.parents.get(node)!;
  runOf = (node: AnyNode): TracedRun => this.places.get(node)!.run;
  textOf = (node: AnyNode): string => this.places.get(node)!.code.slice(node.start, node.end);
  nodes = (): Iterable<AnyNode> => this.parents.keys();

  /** The nodes around one, the innermost first. */
  ancestorsOf = (node: AnyNode): AnyNode[] => {
    const all: AnyNode[] = [];
    for (let above = this.parents.get(node); above; above = this.parents.get(above)) all.push(above);
    return all;
  };

  functionOf = (node: AnyNode): FunctionNode | undefined => this.ancestorsOf(node).find(isFunction);

  /** The whole chain that a link is part of. */
  chainOf(node: AnyNode): AnyNode {
    return linkBelow(this.parentOf(node)) === node ? this.chainOf(this.parentOf(node)) : node;
  }

  /** The variables at the start of a chain. */
  rootsOf = (node: AnyNode): Variable[] => this.variables.get(linksOf(node).at(-1)!) ?? [];

  /** What a node changes in place, if anything. */
  changedBy(node: AnyNode): { object: AnyNode; by: AnyNode } | undefined {
    if (isCall(node)) {
      const isAssign = this.textOf(node.callee) === "Object.assign";
      const object = isAssign ? node.arguments[0] : CHANGES_RECEIVER.test(nameOf(node)) && receiverOf(node);
      return object ? { object, by: node } : undefined;
    }
    const write = node.type === "MemberExpression" && this.writeAt(node);
    return write ? { object: node, by: write.holder } : undefined;
  }

  /** The function that a callee or a callback always is. */
  functionAt(node: AnyNode): FunctionNode | undefined {
    if (isFunction(node)) return node;
    const [variable, other] = this.variables.get(node) ?? [];
    if (other || variable?.writes.length !== 1) return undefined;
    const [{ holder, target }] = variable.writes;
    const value = holder.type === "VariableDeclarator" ? holder.init : holder;
    return value && isFunction(value) && !(value.params as AnyNode[]).includes(target) ? value : undefined;
  }

  /** The expressions that stand for a function: the uses of its name, or else itself. */
  mentionsOf(fn: FunctionNode): AnyNode[] {
    const parent = this.parentOf(fn);
    const name =
      fn.type === "FunctionDeclaration" ? fn.id : parent.type === "VariableDeclarator" && parent.id;
    return name ? this.rootsOf(name).flatMap(({ uses }) => uses) : [fn];
  }

  /** The statements of these kinds in a function or a loop, but not those of the functions inside it. */
  statementsIn(node: AnyNode, kinds: RegExp): AnyNode[] {
    return childrenOf(node).flatMap((child) =>
      kinds.test(child.type) ? child : isFunction(child) ? [] : this.statementsIn(child, kinds),
    );
  }

  private read(run: TracedRun): void {
    const { code, program } = parseCell(run.script);
    const [place, sites, nodes] = [{ run, code }, new Map<number, AnyNode>(), [program as AnyNode]];
    this.sites.set(run, sites);
    for (const node of nodes) {
      this.places.set(node, place);
      if (isCall(node)) this.calls.push(node);
      if (node.type === "ThisExpression") this.variables.set(node, [(this.self ??= newVariable(run))]);
      for (const child of childrenOf(node)) {
        nodes.push(child);
        this.parents.set(child, node);
        if (isSite(child, node)) sites.set(child.start, child);
      }
    }

    const { scopes } = analyze(program as never, { ecmaVersion: 2024, sourceType: "module" });
    const shared = (use: Identifier, variable?: Variable) => {
      const known = use.name === "globalThis" ? (this.self ??= newVariable(run)) : variable;
      this.variables.set(use, known ? [known] : []);
      if (this.functionOf(use)) this.inFunctions.push(use);
    };
    for (const { identifier } of scopes[0].through)
      shared(identifier as Identifier, this.latest.get(identifier.name));
    for (const scope of scopes) {
      for (const { name, identifiers, references, defs } of scope.variables) {
        const isShared = scope === scopes[1];
        const earlier = isShared ? this.latest.get(name) : undefined;
        // A cell that failed may not have reached the declaration.
        const variable = (run.failed && earlier) || newVariable(run);
        if (isShared) {
          this.latest.set(name, variable);
          for (const use of this.inFunctions) if (use.name === name) this.variables.get(use)!.push(variable);
        }
        for (const use of references.map(({ identifier }) => identifier as Identifier)) {
          const isEarly = defs[0]?.type === "Variable" && use.start < (defs[0].node as AnyNode).end;
          if (isShared) shared(use, (isEarly && !this.functionOf(use) && earlier) || variable);
          else this.variables.set(use, [variable]);
        }
        // A class has its name inside it too, where nothing can set it.
        if (scope.type !== "class")
          for (const declared of identifiers) this.variables.set(declared as Identifier, [variable]);
      }
    }
  }

  /** How a name or a member is set, if it stands where values are put. */
  private writeAt(name: AnyNode): Write | undefined {
    let path: Write["path"] = [];
    for (let target = name; ; target = this.parentOf(target)) {
      const holder = this.parentOf(target);
      if (holder.type === "Property") {
        if (holder.value !== target || this.parentOf(holder).type !== "ObjectPattern") return undefined;
        path = holder.computed ? undefined : path && [nameOf(holder), ...path];
      } else if (holder.type === "ArrayPattern")
        path &&= [(holder.elements as unknown[]).indexOf(target), ...path];
      else if (
        holder.type === "RestElement" ||
        (holder.type === "AssignmentPattern" && holder.left === target)
      )
        path = undefined;
      else if (holder.type !== "ObjectPattern") {
        const isLeft = /^(AssignmentExpression|For(In|Of)Statement)$/.test(holder.type);
        const isWritten =
          /^(UpdateExpression|CatchClause|Import\w*Specifier)$/.test(holder.type) ||
          ("id" in holder && holder.id === target) ||
          (isLeft && "left" in holder && holder.left === target) ||
          (isFunction(holder) && (holder.params as AnyNode[]).includes(target));
        if (!isWritten) return undefined;
        const loop = holder.type === "VariableDeclarator" && this.parentOf(this.parentOf(holder));
        const isEach = loop && "left" in loop && loop.left === this.parentOf(holder);
        return { holder: isEach ? loop : holder, target, path };
      }
    }
  }
}

const newVariable = (run: TracedRun): Variable => ({ run, uses: [], writes: [], changes: new Set() });

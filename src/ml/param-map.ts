import type { ParamSpec } from "./param-specs.ts";

const known = new Map<string, Param>();

/** Names one parameter of one stage, as `lr.regParam` does, for a grid or a map of values. */
export class Param<Value = unknown> {
  /** Only for the type checker. */
  declare readonly valueType?: Value;

  private constructor(
    /** The uid of its stage. */
    readonly parent: string,
    /** The parameter's name. */
    readonly name: string,
    /** @internal */
    readonly spec: ParamSpec,
  ) {}

  /** @internal Copies of a stage give the same object, so that it can be a map's key. */
  static of(parent: string, name: string, spec: ParamSpec): Param {
    const key = `${parent}__${name}`;
    if (!known.has(key)) known.set(key, new Param(parent, name, spec));
    return known.get(key)!;
  }

  /** @internal Its stage's class. */
  get stage(): string {
    return this.parent.replace(/_[^_]*$/, "");
  }

  /** Its stage's uid and its name, as in Spark. */
  toString(): string {
    return `${this.parent}__${this.name}`;
  }
}

/** Values for parameters, which may belong to several stages of a pipeline. */
export type ParamMap = ReadonlyMap<Param, unknown>;

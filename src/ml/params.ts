import { KindlingError } from "../core/errors.ts";
import { describeValue, requireKnownOptions, requireThat } from "../core/options.ts";
import { notedCopy, notedSettings, type State } from "../frame/boundary.ts";
import { javaDouble } from "../frame/expr/to-text.ts";
import { PARAM_MEANINGS } from "./param-meanings.ts";
import { Param, type ParamMap } from "./param-map.ts";
import { plainValue, type ParamSpec } from "./param-specs.ts";

export type ParamSpecs<P> = { readonly [Name in keyof P]-?: ParamSpec };

/** The accessors of a model, and for each parameter a name such as `lr.maxIter` to put in a grid. */
export type Accessors<P> = ModelAccessors<P> & {
  readonly [Name in keyof P]-?: Param<NonNullable<P[Name]>>;
};

/** Spark's `getMaxIter()` and `setMaxIter(10)`, for each parameter. */
export type ModelAccessors<P> = {
  [Name in keyof P & string as `get${Capitalize<Name>}`]: () => P[Name];
} & {
  [Name in keyof P & string as `set${Capitalize<Name>}`]-?: <Self>(
    this: Self,
    value: NonNullable<P[Name]>,
  ) => Self;
};

/** What the instances of one class have in common. */
export interface Kind<P> {
  /** Spark's full class name, which saved models carry. */
  className: string;
  specs: ParamSpecs<P>;
}

/** @internal `path` is the class's name in Spark after `ml.`, such as `feature.Tokenizer`. */
export function kindOf<P>(path: string, specs: ParamSpecs<P>): Kind<P> {
  return { className: `org.apache.spark.ml.${path}`, specs };
}

/** @internal The kind of a stage that Spark lacks. */
export function ownKind<P>(name: string, specs: ParamSpecs<P>): Kind<P> {
  return { className: `kindling.ml.${name}`, specs };
}

/** @internal The kinds of an estimator and of its model. */
export function kindsOf<P>(path: string, specs: ParamSpecs<P>): [Kind<P>, Kind<P>] {
  return [kindOf(path, specs), kindOf(`${path}Model`, specs)];
}

/** @internal */
export function defaultOf(spec: ParamSpec, uid: string): unknown {
  return typeof spec.default === "function" ? spec.default(uid) : spec.default;
}

/** Something with named parameters that have Spark's defaults. */
export abstract class Params<P extends object = object> {
  /** Identifies this stage. A model has the uid of the estimator that made it. */
  readonly uid: string;
  /** @internal */
  readonly kind: Kind<P>;
  /** @internal The parameters that were set. */
  readonly given: Partial<P> = {};

  /** @internal */
  constructor(kind: Kind<P>, given: Partial<P>, uid?: string) {
    this.kind = kind;
    this.uid = uid ?? `${this.name}_${crypto.randomUUID().slice(-12)}`;
    addAccessors(this as Params);
    this.setParams(given);
  }

  /** Sets several parameters. */
  setParams(params: Partial<P>): this {
    const specs: Record<string, ParamSpec> = this.kind.specs;
    requireKnownOptions(params, Object.keys(specs), this.name);
    const entries = Object.entries(params).filter(([, value]) => value !== undefined);
    for (const [name, value] of entries)
      requireThat(specs[name].holds(value), `${this.name}'s ${name}`, specs[name].expected, value);
    for (const [name, value] of entries)
      this.given[name as keyof P] = structuredClone(plainValue(value)) as P[keyof P];
    return notedSettings(this, params);
  }

  /** An independent copy with the same uid and parameters, except for those in `extra`. */
  copy(extra: Partial<P> | ParamMap = {}): this {
    const copy: this = Object.assign(Object.create(Object.getPrototypeOf(this)), this, {
      given: { ...this.given },
    });
    addAccessors(notedCopy(this, copy) as Params);
    if (!(extra instanceof Map)) return copy.setParams(extra as Partial<P>);
    const own = [...(extra as ParamMap)].filter(([{ parent }]) => parent === this.uid);
    return copy.setParams(Object.fromEntries(own.map(([{ name }, value]) => [name, value])) as Partial<P>);
  }

  /** The key of a parameter in a grid. `getParam("regParam")` is the same as the property `regParam`. */
  getParam<Name extends keyof P & string>(name: Name): Param<NonNullable<P[Name]>> {
    requireKnownOptions({ [name]: true }, Object.keys(this.kind.specs), this.name);
    return Param.of(this.uid, name, this.kind.specs[name]) as Param<NonNullable<P[Name]>>;
  }

  /** Every parameter that has a value, set or by default. */
  extractParamMap(): P {
    return structuredClone(this.params);
  }

  /** Whether the parameter was given a value. */
  isSet(name: keyof P & string): boolean {
    requireKnownOptions({ [name]: true }, Object.keys(this.kind.specs), this.name);
    return name in this.given;
  }

  /** A line with the parameter's meaning, its default and its value. */
  explainParam(name: keyof P & string): string {
    const fallback = this.defaults[name];
    const values = [
      ...(fallback === undefined ? [] : [`default: ${describeValue(fallback)}`]),
      ...(this.isSet(name) ? [`current: ${describeValue(this.given[name])}`] : []),
    ];
    const { meaning = PARAM_MEANINGS[name], expected } = this.kind.specs[name];
    return `${name}: ${meaning}; ${expected} (${values.join(", ") || "undefined"})`;
  }

  /** `explainParam` for every parameter, a line each. */
  explainParams(): string {
    const names = Object.keys(this.kind.specs).toSorted() as (keyof P & string)[];
    return names.map((name) => this.explainParam(name)).join("\n");
  }

  /** A short description, with its uid. */
  toString(): string {
    const facts = this.shownFacts;
    if (!facts) return this.uid;
    const specs: Record<string, ParamSpec | undefined> = this.kind.specs;
    const shown = Object.entries({ uid: this.uid, ...facts }).flatMap(([name, value]) =>
      value === undefined ? [] : `${name}=${specs[name]?.isDouble ? javaDouble(Number(value)) : value}`,
    );
    return `${this.name}: ${shown.join(", ")}`;
  }

  /** @internal What Spark lists in a model's description. */
  get shownFacts(): object | undefined {
    return undefined;
  }

  /** @internal */
  get journalState(): State {
    return { settings: this.given, parts: this.innerStages, facts: { kind: this.kind, uid: this.uid } };
  }

  /** @internal The stages inside it, under the names that Spark gives them. */
  get innerStages(): State["parts"] {
    return {};
  }

  /** @internal Itself, and every stage inside it. */
  get members(): Params[] {
    return [this as Params];
  }

  /** @internal Fails on a parameter of some other stage, since setting it would silently do nothing. */
  requireOwn(values: ParamMap): void {
    const uids = this.members.map(({ uid }) => uid);
    for (const key of values.keys()) {
      requireThat(
        key instanceof Param,
        "Each key of a map of parameters",
        "a parameter, such as lr.regParam",
        key,
      );
      if (uids.includes(key.parent)) continue;
      throw new KindlingError(
        `The parameter ${key.name} belongs to ${key.parent}, which is not part of ${this.uid}. Take it from the very stage that is being fitted.`,
      );
    }
  }

  /** @internal Not `constructor.name`, which a minifier changes. */
  get name(): string {
    return this.kind.className.split(".").at(-1)!;
  }

  /** @internal */
  get defaults(): Partial<P> {
    const entries = Object.entries<ParamSpec>(this.kind.specs).filter(
      ([, spec]) => spec.default !== undefined,
    );
    return Object.fromEntries(entries.map(([name, spec]) => [name, defaultOf(spec, this.uid)])) as Partial<P>;
  }

  /** @internal A copy of every value, which later changes do not touch. */
  get params(): P {
    return { ...this.defaults, ...this.given } as P;
  }
}

/** Gives one stage its getters and setters, and unless it is a model, a property for each parameter. Its class's own members win. */
function addAccessors(given: Params): void {
  const stage = given as Params<Record<string, unknown>>;
  const define = (key: string, member: PropertyDescriptor) =>
    key in stage || Object.defineProperty(stage, key, { configurable: true, ...member });
  const isModel = stage.kind.className.endsWith("Model");
  for (const name of Object.keys(stage.kind.specs)) {
    const suffix = name[0].toUpperCase() + name.slice(1);
    define(`get${suffix}`, { value: () => stage.params[name] });
    define(`set${suffix}`, { value: (value: unknown) => stage.setParams({ [name]: value }) });
    if (isModel) continue;
    define(name, {
      get: () => stage.getParam(name),
      set() {
        throw new KindlingError(`${name} cannot be assigned. Use set${suffix}(value).`);
      },
    });
  }
}

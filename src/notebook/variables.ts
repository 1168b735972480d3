import { didYouMean } from "../core/errors.ts";
import type { CompiledCell, KnownNames } from "./compiler/compile.ts";
import { pythonNameAdvice } from "./compiler/habits.ts";

/** One notebook's variables. They hide the library's globals of the same name and leave them intact. */
export class Variables implements KnownNames {
  readonly values: Record<string, unknown>;
  private readonly constants = new Set<string>();

  constructor(globals: object) {
    // Only a name that is missing reaches the proxy, so reading a variable costs no trap.
    const missing = new Proxy(Object.create(null), {
      get: (_, name) => {
        const known = [...this.names(), ...Object.keys(globals)];
        const advice =
          pythonNameAdvice(String(name)) ||
          didYouMean(String(name), known) ||
          " If another cell declares it, run that cell first.";
        throw new ReferenceError(`${String(name)} is not defined.${advice}`);
      },
    });
    this.values = Object.create(Object.assign(Object.create(missing), globals));
  }

  has(name: string): boolean {
    return name in this.values;
  }

  isOwn(name: string): boolean {
    return Object.hasOwn(this.values, name);
  }

  /** The names that cells have set, without the library's. */
  names(): string[] {
    return Object.keys(this.values);
  }

  setConstant(name: string, value: unknown): void {
    this.values[name] = value;
    this.constants.add(name);
  }

  isConstant(name: string): boolean {
    return this.constants.has(name) && this.isOwn(name);
  }

  declare(declared: CompiledCell["declared"]): void {
    for (const [name, { constant }] of declared) {
      if (constant) this.constants.add(name);
      else this.constants.delete(name);
    }
  }
}

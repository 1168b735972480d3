import { baseName } from "../../workspace/paths.ts";
import type { Py } from "./code.ts";
import { list, quoted, scalar, snakeCase } from "./python.ts";

export const OUTPUT_FOLDER = "spark-output";

/** A path that whoever runs the job may change. */
export interface PathArgument {
  /** As in `--input-trips`, with underscores. */
  name: string;
  paths: string[];
  help: string;
}

const tidy = (path: string) => (/^\w+:\/\/.*\?/.test(path) ? path : path.replace(/^(\.\/)+|\/+$/g, ""));
const isOutside = (path: string) => /^(\/|\.\.\/|[a-z][\w+.-]*:)/i.test(path);
const contains = (folder: string, path: string) => `${path}/`.startsWith(`${folder}/`);

/** Makes an argument of each input. What the job writes goes into one folder, and is read back from there. */
export class JobPaths {
  readonly arguments: PathArgument[] = [];
  savesTables = false;
  private readonly written: string[] = [];

  constructor(
    /** How the code names an argument. */
    private readonly variableOf: (name: string) => string,
    /** Where the data that ships with Kindling is. */
    private readonly shippedFolder: string,
  ) {}

  resolve({ text: role, parts }: Py): Py {
    const paths = parts.map(({ text }) => tidy(text));
    this.savesTables ||= role === "table";
    if (role !== "read") this.written.push(paths[0]);
    const ownersOf = (path: string) =>
      this.written.filter((own) => contains(own, path) || contains(path.replace(/\/[^/]*[*?[{].*/, ""), own));
    if (paths.every((path) => ownersOf(path).length === 0)) return this.input(paths);
    const each = paths.map((path) =>
      ownersOf(path).length > 0 ? this.output(path, ownersOf(path)[0]) : this.input([path]),
    );
    return each.length === 1 ? each[0] : list(each);
  }

  private input(paths: string[]): Py {
    const shown = paths.map((path) => path.replace(/^kindling:datasets/, () => this.shippedFolder));
    return value(this.argument("input", shown, "the data to read: a file, a folder or a glob"));
  }

  private output(path: string, owner: string): Py {
    const base = isOutside(owner) ? (contains(owner, path) ? owner : path) : "";
    const folder = this.argument("output", [base || OUTPUT_FOLDER], "the folder to write to");
    const rest = base ? path.slice(base.length) : `/${path}`;
    if (!rest) return value(folder);
    const text = quoted(rest);
    return value(/^"[^"{}]*"$/.test(text) ? `f"{${folder}}${text.slice(1)}` : `${folder} + ${text}`);
  }

  private argument(role: "input" | "output", paths: string[], help: string): string {
    let found = this.arguments.find(
      (own) => own.name.startsWith(role) && String(own.paths) === String(paths),
    );
    if (!found) {
      const isTaken = (own: string) => this.arguments.some((other) => other.name === own);
      // A URL's query and its user may hold a secret, which must not live on in a name.
      const place = paths[0].replace(/^\w+:\/\/(?:[^/]*@)?([^?#]*).*/s, "$1");
      const stem = `${role}_${snakeCase(baseName(place).split(".")[0], "files")}`;
      let name: string = role === "input" || paths[0] === OUTPUT_FOLDER ? role : stem;
      for (let count = 1; isTaken(name); count++) name = count === 1 ? stem : `${stem}_${count}`;
      this.arguments.push((found = { name, paths, help }));
    }
    return this.variableOf(found.name);
  }
}

const value = (text: string): Py => ({ ...scalar(null), text });

import type { ReferenceEntry } from "../../src/studio/reference/entry.ts";
import { fileOf, hasFlag, hasModifier, isKind, isOurs, openProgram, originOf } from "./compiler.ts";
import type { Documented, Name, Signature, Type, TypeChecker } from "./compiler.ts";
import type { Declarations } from "./declarations.ts";
import { TypePrinter } from "./type-printer.ts";

export type Option = ReferenceEntry["options"][number] & { optional: boolean };

/** Something that a user can reach from an entry: an export, a type in a signature, or a member of either. */
export interface PublicName {
  name: string;
  owner?: string;
  /** The file that declares it, or its outermost owner. */
  file: string;
  /** How the entry exports it, if it does. */
  exported?: "value" | "type";
  signatures: string[];
  about: string;
  examples: string[];
  options: Option[];
  /** The shared classes that it extends, the nearest first. Their members are listed only under them. */
  bases: string[];
  /** The getters, setters and grid names that it has for its params. */
  accessors: string[];
  /** The class of what an estimator's `fit` gives. */
  model?: string;
}

/** Many classes have the members of these, so they are listed once. */
const SHARED_CLASSES = [
  "Estimator",
  "Transformer",
  "Evaluator",
  "PipelineStage",
  "Saveable",
  "Params",
  "DataType",
];

/** Their properties are known by their paths, as `spark.read.csv` is, and not by the names of their classes. */
const OWNERS_OF_PATHS = ["spark", "DataFrame"];

/** These declare no constructor. In declarations they look like the classes whose constructor is internal. */
const MADE_WITHOUT_ARGUMENTS = ["ParamGridBuilder"];

type Place = Pick<PublicName, "name" | "owner" | "file" | "exported">;

/** Everything that `entry` makes public, each owner before its members. */
export function publicNames(declarations: Declarations, entry: string): PublicName[] {
  const program = openProgram(declarations, [entry]);
  const checker = program.getTypeChecker();
  const exports = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))!);
  return new NameCollector(checker).of(exports);
}

class NameCollector {
  private readonly found: PublicName[] = [];
  private readonly mentioned = new Set<Name>();
  private readonly listed = new Set<Name>();
  private readonly printer: TypePrinter;

  constructor(private readonly checker: TypeChecker) {
    this.printer = new TypePrinter(checker, (name) => void this.mentioned.add(name));
  }

  of(exports: Name[]): PublicName[] {
    for (const exported of exports) {
      const origin = originOf(exported, this.checker);
      const isValue = hasFlag(origin, "Value") && !isTypeOnly(exported, this.checker);
      this.addNamed(origin, exported.name, isValue ? "value" : "type");
    }
    // The set grows while it is read, until no signature mentions anything new.
    for (const name of this.mentioned) if (!this.listed.has(name)) this.addNamed(name, name.name);
    return this.found;
  }

  private addNamed(name: Name, label: string, exported?: PublicName["exported"]): void {
    this.listed.add(name);
    const place = { name: label, file: fileOf(name), exported };
    if (hasFlag(name, "Class")) return this.addClass(name, place);
    if (hasFlag(name, "Value")) return this.addValue(name, place);
    if (hasFlag(name, "Interface")) {
      this.add(place, [name], [`interface ${label}`]);
      return this.addMembers(this.checker.getDeclaredTypeOfSymbol(name), place);
    }
    this.add(place, [name], [`type ${label} = ${this.printer.written(name.declarations![0].type!)}`]);
  }

  private addClass(name: Name, place: Place): void {
    const [statics, instance] = [
      this.checker.getTypeOfSymbol(name),
      this.checker.getDeclaredTypeOfSymbol(name),
    ];
    // A class whose own constructor is internal seems to have that of its base.
    const constructors = statics.getConstructSignatures().filter(({ declaration }) => {
      const isOwn =
        isKind(declaration, "ConstructorType") ||
        name.declarations!.some((own) => own === declaration?.parent);
      return place.exported === "value" && isOwn && !hasModifier(declaration, "Private", "Protected");
    });
    const added =
      constructors.length > 0
        ? this.addCalls(place, [name], constructors, `new ${place.name}`)
        : this.add(
            place,
            [name],
            [MADE_WITHOUT_ARGUMENTS.includes(place.name) ? `new ${place.name}()` : `class ${place.name}`],
          );

    const members = instance.getProperties();
    const ancestors = ancestorsOf(name, this.checker).filter((base) => SHARED_CLASSES.includes(base.name));
    for (const base of ancestors) this.mentioned.add(base);
    added.bases = ancestors.map((base) => base.name);
    added.accessors = members
      .filter((member) => this.isAccessor(member, instance))
      .map((member) => member.name);
    if (added.bases.includes("Estimator")) {
      const [fit] = this.checker.getTypeOfSymbol(instance.getProperty("fit")!).getCallSignatures();
      added.model = this.printer.computed(fit.getReturnType().typeArguments![0]);
    }
    this.addMembers(statics, place);
    this.addMembers(instance, place);
  }

  private addValue(name: Name, place: Place): void {
    const type = this.checker.getTypeOfSymbol(name);
    const calls = type.getCallSignatures();
    if (calls.length > 0) {
      // `{ roc }` has the description of the function `roc`, unless it has one of its own.
      this.addCalls(place, [name, ...calls], calls, place.name);
      return;
    }
    const isPath = OWNERS_OF_PATHS.includes(place.owner!) && hasFlag(type.symbol, "Class");
    if (place.owner && !isPath) {
      const optional = hasFlag(name, "Optional") ? "?" : "";
      this.add(place, [name], [`${place.name}${optional}: ${this.printer.typeOf(name)}`]);
      return;
    }
    // Methods that return the same class, such as a reader's `option`, mention it.
    if (type.symbol) this.listed.add(type.symbol);
    this.add(
      place,
      [name],
      [hasFlag(type.symbol, "Class") ? `${place.name}: ${type.symbol!.name}` : place.name],
    );
    this.addMembers(type, place);
  }

  private addMembers(type: Type, { name: owner, file }: Place): void {
    for (const member of type.getProperties()) {
      const declaration = member.declarations?.[0];
      const home = declaration?.parent.name?.getText() ?? "";
      const isShared = SHARED_CLASSES.includes(home) && home !== owner;
      const isHidden =
        hasModifier(declaration, "Private", "Protected") || /^(__@|#|toString$)/.test(member.name);
      if (!isOurs(member) || isShared || isHidden || this.isAccessor(member, type)) continue;
      this.addValue(member, { name: `${owner}.${member.name}`, owner, file });
    }
  }

  /** A stage's getters and setters come from a mapped type, and no other member of a class does. */
  private isAccessor(member: Name, owner: Type): boolean {
    const { links } = member as { links?: { mappedType?: Type } };
    return hasFlag(owner.symbol, "Class") && links?.mappedType !== undefined;
  }

  private addCalls(place: Place, docs: Documented[], calls: Signature[], prefix: string): PublicName {
    const printed = calls.map((call) => this.printer.call(call, { withResult: prefix === place.name }));
    const added = this.add(
      place,
      docs,
      printed.map(({ text }) => prefix + text),
    );
    const keys = new Map(printed.flatMap(({ options }) => options.map((key) => [key.name, key])));
    added.options = Array.from(keys.values(), (key) => ({
      name: key.name,
      type: this.printer.typeOf(key),
      about: this.aboutOf(key),
      optional: hasFlag(key, "Optional"),
    }));
    return added;
  }

  private add(place: Place, docs: Documented[], signatures: string[]): PublicName {
    const examplesOf = (doc: Documented) =>
      doc.getJsDocTags(this.checker).flatMap(({ name, text }) => (name === "example" ? joined(text) : []));
    const added = {
      ...place,
      signatures: signatures.map(withPlainFrames),
      about: docs.map((doc) => this.aboutOf(doc)).find(Boolean) ?? "",
      examples: [...new Set(docs.flatMap(examplesOf))],
      options: [],
      bases: [],
      accessors: [],
    };
    this.found.push(added);
    return added;
  }

  private aboutOf(doc: Documented): string {
    return joined(doc.getDocumentationComment(this.checker));
  }
}

/** GroupedData is generic only so that it need not import DataFrame, which is the one frame that users meet. */
function withPlainFrames(signature: string): string {
  return signature
    .replace(/GroupedData<\w+>/g, "GroupedData")
    .replace(/^(GroupedData\..*): Frame$/, "$1: DataFrame");
}

const joined = (parts: { text: string }[] = []) => parts.map(({ text }) => text).join("");

function isTypeOnly(exported: Name, checker: TypeChecker): boolean {
  return hasFlag(exported, "Alias") && checker.getTypeOnlyAliasDeclaration(exported) !== undefined;
}

function ancestorsOf(name: Name, checker: TypeChecker): Name[] {
  const bases = checker.getBaseTypes(checker.getDeclaredTypeOfSymbol(name));
  const base = bases
    .flatMap((type) => type.types ?? type)
    .find(({ symbol }) => hasFlag(symbol, "Class"))?.symbol;
  return base ? [base, ...ancestorsOf(base, checker)] : [];
}

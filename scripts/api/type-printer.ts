import { hasFlag, hasModifier, isKind, isOurs, originOf, ts } from "./compiler.ts";
import type { Name, Node, Signature, Type, TypeChecker } from "./compiler.ts";

/** Stands for an options object, whose keys are listed apart. */
const OPTIONS = "{…}";

/**
 * Writes types for people. It keeps to the source's own words where it can: the checker would spell out aliases, and
 * order a union by whatever it happened to read first.
 */
export class TypePrinter {
  constructor(
    private readonly checker: TypeChecker,
    /** Called for each of Kindling's named types that the text mentions. */
    private readonly onMention: (name: Name) => void,
  ) {}

  /** `<T>(first: A, second?: B): Result`, with the keys of its options objects. */
  call(signature: Signature, { withResult = true } = {}): { text: string; options: Name[] } {
    const declaration = signature.declaration!;
    const options: Name[] = [];
    const generics = declaration.typeParameters?.map((node) => this.written(node)).join(", ");
    const head = `${generics ? `<${generics}>` : ""}(${this.parameters(signature, options)})`;
    return {
      text: withResult ? `${head}: ${this.type(declaration.type, signature.getReturnType())}` : head,
      options,
    };
  }

  /** The type of a property or a parameter. */
  typeOf(name: Name): string {
    const declaration = name.declarations?.[0];
    const text = this.type(declaration?.type, this.checker.getTypeOfSymbol(name));
    const isOptional = declaration?.questionToken || hasFlag(name, "Optional");
    return isOptional ? text.replace(/ \| undefined$/, "") : text;
  }

  written(node: Node): string {
    return this.rewritten(node)
      .replace(/\/\*\*.*?\*\//gs, "")
      .replace(/\s+/g, " ")
      .replace(/; }/g, " }");
  }

  computed(type: Type): string {
    const mention = (part: Type, depth: number): void => {
      const name = part.aliasSymbol ?? part.symbol;
      if (isOurs(name) && hasFlag(name, "Class", "Interface", "TypeAlias")) this.onMention(name!);
      else if (depth > 0) (part.types ?? part.typeArguments)?.forEach((inner) => mention(inner, depth - 1));
    };
    mention(type, 3);
    return this.checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation);
  }

  private parameters(signature: Signature, options: Name[]): string {
    const texts = signature.parameters.map((parameter) => {
      const { type, questionToken, dotDotDotToken, name } = parameter.declarations![0];
      // `...args: Parameters<Other["method"]>` reads better as that method's own.
      if (dotDotDotToken && type?.typeName?.getText() === "Parameters") {
        const other = this.checker.getTypeFromTypeNode(type.typeArguments![0]).getCallSignatures().at(-1)!;
        return this.parameters(other, options);
      }
      const label = isKind(name, "Identifier") ? parameter.name.replace(/^_/, "") : "options";
      const text = this.withOptions(parameter, options) ?? this.typeOf(parameter);
      return `${dotDotDotToken ? "..." : ""}${label}${questionToken ? "?" : ""}: ${text}`;
    });
    return texts.join(", ");
  }

  /** The parameter's type, if it takes an options object, whose keys are then added to `options`. */
  private withOptions(parameter: Name, options: Name[]): string | undefined {
    const node = parameter.declarations![0].type;
    if (!node) return undefined;
    const choices = isKind(node, "UnionType") ? node.types! : [node];
    const types = this.isGeneric(node)
      ? [this.checker.getTypeOfSymbol(parameter).getNonNullableType()]
      : choices.map((choice) => this.checker.getTypeFromTypeNode(choice));
    const keys = types.map((type) => this.optionKeys(type));
    if (keys.flat().length === 0) return undefined;
    options.push(...keys.flat());
    return choices
      .map((choice, at) => (keys[at]?.length > 0 ? OPTIONS : this.written(choice)))
      .filter((text) => text !== "undefined")
      .join(" | ");
  }

  private optionKeys(type: Type): Name[] {
    if (type.isUnion() || hasFlag(type.symbol, "Class") || this.checker.isArrayLikeType(type)) return [];
    const keys = type.getProperties();
    const isOption = (key: Name) =>
      isOurs(key) && !hasFlag(key, "Method") && !hasModifier(key.declarations![0], "Readonly");
    return keys.every(isOption) ? keys : [];
  }

  private type(node: Node | undefined, type: Type): string {
    return node && !this.isGeneric(node) ? this.written(node) : this.computed(type);
  }

  /** Whether it uses a type parameter of its class, which only the checker can fill in. */
  private isGeneric(node: Node): boolean {
    const name = this.nameIn(node);
    const owner = hasFlag(name, "TypeParameter") ? name!.declarations![0].parent : undefined;
    let found = isKind(owner, "ClassDeclaration", "InterfaceDeclaration", "TypeAliasDeclaration");
    node.forEachChild((child) => void (found ||= this.isGeneric(child)));
    return found;
  }

  private nameIn(node: Node): Name | undefined {
    const identifier = node.typeName ?? node.qualifier;
    const name = identifier && this.checker.getSymbolAtLocation(identifier);
    return name && originOf(name, this.checker);
  }

  /** `"a" | "b"`, if the name stands for a choice of texts. */
  private choicesOf(name: Name): string | undefined {
    const { types } = this.checker.getDeclaredTypeOfSymbol(name);
    if (!types?.every(({ value }) => typeof value === "string")) return undefined;
    const definition = name.declarations![0].type!;
    if (definition.types?.every(({ literal }) => literal)) return this.written(definition);
    return types
      .map(({ value }) => JSON.stringify(value))
      .sort()
      .join(" | ");
  }

  private rewritten(node: Node): string {
    const name = this.nameIn(node);
    if (name && isOurs(name) && !hasFlag(name, "TypeParameter")) {
      // The choices themselves say more than a name for them.
      const choices = this.choicesOf(name);
      if (choices) return isKind(node.parent, "ArrayType") ? `(${choices})` : choices;
      this.onMention(name);
      const typeArguments = node.typeArguments?.map((argument) => this.rewritten(argument));
      return typeArguments ? `${name.name}<${typeArguments.join(", ")}>` : name.name;
    }
    const source = node.getSourceFile().text;
    let [text, at] = ["", node.getStart()];
    node.forEachChild((child) => {
      text += source.slice(at, child.getStart()) + this.rewritten(child);
      at = child.end;
    });
    return text + source.slice(at, node.end);
  }
}

// The native TypeScript compiler has no stable API, so declarations are read with Monaco's copy.
import { libFileMap } from "monaco-editor/languages/features/typescript/lib/lib";
import { typescript } from "monaco-editor/languages/features/typescript/lib/typescriptServices";
import type { Declarations } from "./declarations.ts";

// That copy has no types. These are the parts that are used here.
export interface Node {
  kind: number;
  end: number;
  parent: Node;
  name?: Node;
  type?: Node;
  typeName?: Node;
  qualifier?: Node;
  literal?: Node;
  types?: Node[];
  typeArguments?: Node[];
  typeParameters?: Node[];
  parameters?: Node[];
  questionToken?: Node;
  dotDotDotToken?: Node;
  getStart(): number;
  getText(): string;
  getSourceFile(): { fileName: string; text: string };
  forEachChild(visit: (child: Node) => void): void;
}

export interface Documented {
  getDocumentationComment(checker: TypeChecker): { text: string }[];
  getJsDocTags(checker: TypeChecker): { name: string; text?: { text: string }[] }[];
}

export interface Name extends Documented {
  name: string;
  flags: number;
  declarations?: Node[];
}

export interface Signature extends Documented {
  declaration?: Node;
  parameters: Name[];
  getReturnType(): Type;
}

export interface Type {
  /** A literal's value. */
  value?: unknown;
  symbol?: Name;
  aliasSymbol?: Name;
  types?: Type[];
  typeArguments?: Type[];
  getProperties(): Name[];
  getProperty(name: string): Name | undefined;
  getCallSignatures(): Signature[];
  getConstructSignatures(): Signature[];
  getNonNullableType(): Type;
  isUnion(): boolean;
}

export interface TypeChecker {
  getSymbolAtLocation(node: Node): Name | undefined;
  getAliasedSymbol(name: Name): Name;
  getExportsOfModule(module: Name): Name[];
  getTypeOfSymbol(name: Name): Type;
  getDeclaredTypeOfSymbol(name: Name): Type;
  getTypeFromTypeNode(node: Node): Type;
  getBaseTypes(type: Type): Type[];
  getTypeOnlyAliasDeclaration(name: Name): Node | undefined;
  isArrayLikeType(type: Type): boolean;
  typeToString(type: Type, at: undefined, flags: number): string;
}

interface Program {
  getSourceFile(file: string): Node;
  getSourceFiles(): { fileName: string }[];
  getTypeChecker(): TypeChecker;
  getSemanticDiagnostics(file: object): { messageText: unknown }[];
}

type Flags = Record<string, number>;
export const ts = typescript as typeof typescript & {
  SymbolFlags: Flags;
  TypeFormatFlags: Flags;
  ModifierFlags: Flags;
  getCombinedModifierFlags(node: Node): number;
  createProgram(entries: string[], options: object, host: object): Program;
};

export function openProgram(declarations: Declarations, entries: string[]): Program {
  const read = (file: string) => declarations[file] ?? libFileMap[file.slice(1)];
  const options = {
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    lib: ["lib.es2024.d.ts", "lib.webworker.d.ts"],
    strict: true,
    types: [],
  };
  return ts.createProgram(entries, options, {
    getSourceFile: (file: string) => ts.createSourceFile(file, read(file) ?? "", options.target, true),
    getDefaultLibFileName: () => "/lib.es2024.d.ts",
    getCurrentDirectory: () => "/",
    getCanonicalFileName: (file: string) => file,
    useCaseSensitiveFileNames: () => true,
    fileExists: (file: string) => read(file) !== undefined,
    readFile: read,
  });
}

export const isKind = (node: Node | undefined, ...kinds: string[]) =>
  kinds.some((kind) => node?.kind === ts.SyntaxKind[kind]);

export const hasFlag = (name: Name | undefined, ...flags: string[]) =>
  flags.some((flag) => ((name?.flags ?? 0) & ts.SymbolFlags[flag]) !== 0);

export const hasModifier = (node: Node | undefined, ...modifiers: string[]) =>
  node !== undefined &&
  modifiers.some((modifier) => (ts.getCombinedModifierFlags(node) & ts.ModifierFlags[modifier]) !== 0);

export const fileOf = (name: Name | undefined) => name?.declarations?.[0]?.getSourceFile().fileName ?? "";

/** Whether Kindling declares it, and not the language or a library. */
export const isOurs = (name: Name | undefined) => fileOf(name).startsWith("/src/");

/** What an import or an export stands for. */
export const originOf = (name: Name, checker: TypeChecker) =>
  hasFlag(name, "Alias") ? checker.getAliasedSymbol(name) : name;

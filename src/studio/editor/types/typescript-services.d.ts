// Monaco ships the TypeScript compiler without its declarations. This is the part that we call.
declare module "monaco-editor/languages/features/typescript/lib/lib" {
  export const libFileMap: Record<string, string | undefined>;
}

declare module "monaco-editor/languages/features/typescript/lib/typescriptServices" {
  export interface Node {
    kind: number;
    end: number;
    parent: Node;
    /** An identifier's name. */
    text?: string;
    name?: Node;
    forEachChild(visit: (child: Node) => void): void;
  }

  export interface DisplayPart {
    text: string;
  }

  export interface Documented {
    documentation?: DisplayPart[];
    tags?: { name: string; text?: DisplayPart[] }[];
  }

  export interface Diagnostic {
    start?: number;
    length?: number;
    messageText: unknown;
    relatedInformation?: Diagnostic[];
  }

  export interface Signature extends Documented {
    prefixDisplayParts: DisplayPart[];
    suffixDisplayParts: DisplayPart[];
    parameters: (Documented & { displayParts: DisplayPart[] })[];
  }

  export interface TextSpan {
    start: number;
    length: number;
  }

  export interface LanguageService {
    getProgram(): {
      getSourceFile(file: string): Node | undefined;
      getTypeChecker(): {
        getSymbolAtLocation(node: Node): object;
        getExportsOfModule(module: object): { name: string }[];
      };
    };
    getSyntacticDiagnostics(file: string): Diagnostic[];
    getSemanticDiagnostics(file: string): Diagnostic[];
    getCompletionsAtPosition(
      file: string,
      position: number,
      options: object,
    ):
      { entries: { name: string; kind: string; sortText: string; replacementSpan?: TextSpan }[] } | undefined;
    getCompletionEntryDetails(
      file: string,
      position: number,
      name: string,
    ): (Documented & { displayParts: DisplayPart[] }) | undefined;
    getQuickInfoAtPosition(
      file: string,
      position: number,
    ): (Documented & { displayParts: DisplayPart[]; textSpan: TextSpan }) | undefined;
    getSignatureHelpItems(
      file: string,
      position: number,
      options: object,
    ): { items: Signature[]; selectedItemIndex: number; argumentIndex: number } | undefined;
  }

  export const typescript: {
    SyntaxKind: Record<string, number>;
    NodeFlags: Record<string, number>;
    ScriptTarget: Record<string, number>;
    ModuleKind: Record<string, number>;
    ModuleResolutionKind: Record<string, number>;
    ScriptSnapshot: { fromString(text: string): object };
    createLanguageService(host: object): LanguageService;
    createSourceFile(file: string, text: string, target: number, setParents: boolean): Node;
    getCombinedNodeFlags(node: Node): number;
    flattenDiagnosticMessageText(text: unknown, newLine: string): string;
  };
}

import { type Program, parse } from "acorn";
import { transform } from "sucrase";

/** A fault found before the cell ran. */
export class CellSyntaxError extends SyntaxError {
  constructor(
    message: string,
    readonly line: number | undefined,
  ) {
    super(message);
  }
}

export interface ParsedCell {
  /** JavaScript, with every statement on the line where it was written. */
  code: string;
  program: Program;
}

export function parseCell(source: string): ParsedCell {
  // As in a browser's console, `{ a: 1 }` alone is an object and not a block.
  if (/^\s*\{[^]*\}\s*$/.test(source)) {
    try {
      return parseTypeScript(`(${source})`);
    } catch {
      // It is a block after all.
    }
  }
  return parseTypeScript(source);
}

function parseTypeScript(source: string): ParsedCell {
  try {
    const { code } = transform(source.replace(/^#!.*/, ""), {
      transforms: ["typescript"],
      disableESTransforms: true,
      keepUnusedImports: true,
    });
    const program = parse(code, {
      ecmaVersion: "latest",
      sourceType: "module",
      locations: true,
      ranges: true,
    });
    return { code, program };
  } catch (error) {
    const { message, loc } = error as Error & { loc?: { line: number } };
    throw new CellSyntaxError(message.replace(/ \(\d+:\d+\)$/, ""), loc?.line);
  }
}

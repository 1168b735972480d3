import { type Cell, LANGUAGE_NAMES, type NotebookLanguage } from "../document.ts";
import { SQL_MAGIC } from "../languages.ts";

export const IDENTIFIER = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;

const RESERVED = {
  python: `False None True and as assert async await break class continue def del elif else except finally for from
  global if import in is lambda nonlocal not or pass raise return try while with yield`,
  typescript: `arguments await break case catch class const continue debugger default delete do else enum eval export
  extends false finally for function if implements import in instanceof interface let new null package private
  protected public return static super switch this throw true try typeof undefined var void while with yield`,
};

/** The name in a first line `%%sql -o name`. */
export function nameInMagic(source: string): string | undefined {
  return /\s(?:-o\s+|--output[\s=]+)(\S+)/.exec(SQL_MAGIC.exec(source)?.[1] ?? "")?.[1];
}

/** The variable that a SQL cell sets. Its first line wins over its field. */
export function resultNameOf({ source, resultName }: Pick<Cell, "source" | "resultName">) {
  return nameInMagic(source) ?? (resultName?.trim() || undefined);
}

/** Why `name` cannot be a variable, if it cannot. */
export function resultNameProblem(name: string, language: NotebookLanguage = "typescript") {
  if (RESERVED[language].split(/\s+/).includes(name))
    return `"${name}" cannot name the result: ${LANGUAGE_NAMES[language]} reserves it. Choose another.`;
  if (IDENTIFIER.test(name)) return undefined;
  return `"${name}" cannot name the result. Use letters, digits and _, and start with a letter.`;
}

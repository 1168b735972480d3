const PIECE =
  /--.*|\/\*[^]*?(?:\*\/|$)|\b[rR]'[^']*'?|\b[rR]"[^"]*"?|'[^'\\]*(?:\\[^][^'\\]*)*'?|"[^"\\]*(?:\\[^][^"\\]*)*"?|`[^`]*`?|\S/g;

/**
 * The statements of a text, without those that hold only comments. Each starts with blanks in place of what came
 * before it, so that an error names the line and column of the whole text.
 */
export function splitStatements(text: string): string[] {
  const statements: string[] = [];
  let [above, beside, start, isEmpty] = ["", "", 0, true];
  for (const { 0: piece, index } of text.matchAll(PIECE)) {
    if (piece !== ";") {
      isEmpty &&= piece.startsWith("--") || piece.startsWith("/*");
      continue;
    }
    if (!isEmpty) statements.push(above + beside + text.slice(start, index));
    const lines = text.slice(start, index + 1).split("\n");
    above += "\n".repeat(lines.length - 1);
    beside = (lines.length === 1 ? beside : "") + lines.at(-1)!.replace(/[^\t]/g, " ");
    [start, isEmpty] = [index + 1, true];
  }
  return isEmpty ? statements : [...statements, above + beside + text.slice(start)];
}

/** Whether it only reads, so that its rows are the point of running it. */
export function isQuestion(statement: string): boolean {
  const code = statement.replace(PIECE, (piece) => (piece.length === 1 ? piece : " "));
  const writes = /\)\s*(insert|merge|update|delete)\s/i.test(code);
  return !writes && /^[\s(]*(select|with|from|table|values|show|desc(ribe)?|explain)\b/i.test(code);
}

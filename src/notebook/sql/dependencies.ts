import type { Dependencies } from "../staleness.ts";

/** A statement that makes or changes something that has a name. It captures the name's last part. */
const WRITES = new RegExp(
  String.raw`\b(?:(?:create|replace|drop|alter|truncate|cache)\s+(?:\w+\s+){0,4}?(?:view|table|function|variable|database|schema)
  |insert\s+(?:into|overwrite)(?:\s+table)?|merge\s+(?:\w+\s+){0,3}?into|delete\s+from|update(?!\s+set\b)|rename\s+to
  |restore(?:\s+table)?|declare(?:\s+or\s+replace)?(?:\s+var(?:iable)?)?|set\s+var(?:iable)?)
  \s+(?:if\s+(?:not\s+)?exists\s+)?(?:\x60?[\p{L}\d_]+\x60?\s*\.\s*)*\x60?([\p{L}\d_]+)`.replace(/\n +/g, ""),
  "giu",
);

/** USE, SET and RESET change what every later statement means. */
const CHANGES_SESSION = /(?:^|;)\s*(?:use\s|reset\b|set\s+(?:time\s+zone\b|(?!var(?:iable)?\s)[^;=]*=))/i;
const SESSION = "(session)";

/** Keeps views apart from variables of the same name. */
export function viewKey(name: string): string {
  return `view:${name.toLowerCase()}`;
}

/** Counts every word as a view that is read. A word that no cell defines as a view has no effect. */
export function sqlDependencies(sql: string): Dependencies {
  const words = sql.match(/[\p{L}\d_]+/gu);
  const written = Array.from(sql.matchAll(WRITES), (match) => match[1]);
  return {
    reads: [...new Set((words ? [...words, SESSION] : []).map(viewKey))],
    writes: [...new Set([...written, ...(CHANGES_SESSION.test(sql) ? [SESSION] : [])].map(viewKey))],
  };
}

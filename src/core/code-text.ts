// Values as a person would write them in a cell.

export const NOTEBOOK_LANGUAGES = ["python", "typescript"] as const;
export type NotebookLanguage = (typeof NOTEBOOK_LANGUAGES)[number];

/** The same thing, written in each language. */
export function inEachLanguage<T>(write: (language: NotebookLanguage) => T): Record<NotebookLanguage, T> {
  return { python: write("python"), typescript: write("typescript") };
}

const PYTHON_WORDS: Record<string, string> = { true: "True", false: "False", null: "None" };

/** A value of JSON. Both languages read JSON's strings alike. */
export function valueCode(value: unknown, language: NotebookLanguage): string {
  if (Array.isArray(value)) return `[${value.map((item) => valueCode(item, language)).join(", ")}]`;
  if (typeof value !== "object" || value === null) {
    const text = JSON.stringify(value);
    return language === "python" && Object.hasOwn(PYTHON_WORDS, text) ? PYTHON_WORDS[text] : text;
  }
  const members = definedEntries(value).map(([key, item]) => {
    const isBare = language === "typescript" && /^[a-z]\w*$/i.test(key);
    return `${isBare ? key : JSON.stringify(key)}: ${valueCode(item, language)}`;
  });
  return language === "python" ? `{${members.join(", ")}}` : `{ ${members.join(", ")} }`;
}

/** A call's last arguments: keywords in Python, one object in TypeScript, and nothing for no options. */
export function optionsCode(options: object, language: NotebookLanguage): string[] {
  const entries = definedEntries(options);
  if (language === "python") return entries.map(([name, value]) => `${name}=${valueCode(value, language)}`);
  return entries.length > 0 ? [valueCode(options, language)] : [];
}

const definedEntries = (record: object) => Object.entries(record).filter(([, value]) => value !== undefined);

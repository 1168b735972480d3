import { ADVICE } from "./advice.ts";
import { READING_CHOICES, READING_LABELS, SEARCH_LABELS } from "./labels.ts";

const NAMES = Object.keys(READING_LABELS).join("|");
const VALUE = 'true|false|"[.,]?"';
/** A quoted name may be a column's, so it counts as an option only after these words. */
const READING_OPTION = new RegExp(
  `(?:the "(${NAMES})" option|(?<=\\b(?:set|Lower) )"(${NAMES})")(?: to (${VALUE})(?: or (${VALUE}))?)?`,
  "g",
);
/** What is in quotes is the user's own text. It is matched so as to be passed over. */
const SEARCH_OPTION = new RegExp(
  `"[^"]*"|(?:One of |AutoML's )?\\b(${Object.keys(SEARCH_LABELS).join("|")})\\b`,
  "g",
);

/** The library's message, with the controls of the screens in place of the options of code. */
export function reword(message: string, screen: string): string {
  const advised = ADVICE.reduce((text, [code, words]) => text.replace(code, words), message).replace(
    SEARCH_OPTION,
    (found, name?: string) => (name ? `"${SEARCH_LABELS[name]}"` : found),
  );
  const labelled = advised.replace(READING_OPTION, (_, option, bare, first, second) => {
    const name: keyof typeof READING_LABELS = option ?? bare;
    const choices = [first, second].flatMap((value) =>
      value ? `"${READING_CHOICES[`${name} ${value}`] ?? value}"` : [],
    );
    return `"${READING_LABELS[name]}"${choices.length > 0 ? ` to ${choices.join(" or ")}` : ""}`;
  });
  return labelled === advised || screen === "data"
    ? labelled
    : `${labelled} That setting is under "Change" on the Data screen.`;
}

import { Braces } from "lucide-react";
import { LANGUAGE_NAMES, type NotebookLanguage } from "../../notebook/document.ts";
import type { CommandGroup } from "../commands/commands.ts";
import { navigate } from "../shell/routes.ts";
import { everydayWordsFor } from "./everyday-words.ts";
import { firstSentence, loadReference, referencePath } from "./reference.ts";

/** One language's names, for the palette. */
export async function referenceCommands(language: NotebookLanguage): Promise<CommandGroup> {
  return {
    heading: `${LANGUAGE_NAMES[language]} reference`,
    commands: (await loadReference(language)).map((entry) => ({
      label: entry.name,
      detail: firstSentence(entry),
      keywords: everydayWordsFor(entry.name),
      icon: Braces,
      onSelect: () => navigate("reference", referencePath(language, entry.name)),
    })),
  };
}

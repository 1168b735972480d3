import { createContext } from "react";
import type { Typeset } from "../../../notebook/html/render-markdown.ts";

/** Gives what draws the formulas of a text. The studio has KaTeX, and an exported page has them ready made. */
export const Formulas = createContext<(markdown: string) => Typeset | undefined>(() => undefined);

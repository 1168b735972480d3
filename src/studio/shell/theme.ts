import { preferences } from "../ui/preferences.ts";
import { Store } from "../ui/store.ts";

export type Theme = "light" | "dark";

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = (): Theme => (systemIsDark.matches ? "dark" : "light");

export const theme = new Store<Theme>("light");

function show(next: Theme): void {
  document.documentElement.dataset.theme = next;
  theme.set(next);
}

function showPreferred(): void {
  const chosen = preferences.get("theme");
  show(chosen === "light" || chosen === "dark" ? chosen : systemTheme());
}

/** Choosing the system's own theme goes back to following the system. */
export function toggleTheme(): void {
  const next = theme.get() === "dark" ? "light" : "dark";
  preferences.set("theme", next === systemTheme() ? null : next);
  show(next);
}

/** A colour of the current theme from tokens.css, for libraries that cannot read CSS variables. */
export function themeColor(name: string): string {
  const value = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  // The build shortens #ffffff to #fff, which Monaco refuses.
  return /^#\w{3,4}$/.test(value) ? value.replace(/\w/g, "$&$&") : value;
}

systemIsDark.addEventListener("change", showPreferred);
showPreferred();

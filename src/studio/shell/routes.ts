import { Store } from "../ui/store.ts";
import type { SCREENS } from "./screens.ts";

export type Screen = (typeof SCREENS)[number]["screen"] | "shared";

export interface Route {
  screen: string;
  /** The file that the screen shows, or `""`. */
  path: string;
}

function currentRoute(): Route {
  const [screen, ...rest] = location.hash.replace(/^#\/?/, "").split("/");
  const path = rest.join("/");
  try {
    return { screen: screen || "home", path: decodeURIComponent(path) };
  } catch {
    // A name with a bare "%", typed by hand.
    return { screen, path };
  }
}

export const route = new Store(currentRoute());
addEventListener("hashchange", () => route.set(currentRoute()));

export function hrefOf(screen: Screen, path = ""): string {
  if (screen === "home") return "#/";
  return `#/${screen}${path && "/"}${path.split("/").map(encodeURIComponent).join("/")}`;
}

export function navigate(screen: Screen, path?: string): void {
  location.hash = hrefOf(screen, path);
}

/** Changes the address without leaving the old one in the history. */
export function redirect(screen: Screen, path?: string): void {
  history.replaceState(null, "", hrefOf(screen, path));
  route.set(currentRoute());
}

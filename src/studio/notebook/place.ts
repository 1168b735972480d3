import { preferences } from "../ui/preferences.ts";

const MOST_NOTEBOOKS = 50;

/** Where the user was in a notebook: the cell at the top of the window, how far into it, and the selected cell. */
export interface Place {
  topId: string;
  offset: number;
  selectedId?: string;
}

function places(): (Place & { path: string })[] {
  try {
    const stored: unknown = JSON.parse(preferences.get("places") ?? "[]");
    return Array.isArray(stored) ? stored.filter((place) => typeof place?.path === "string") : [];
  } catch {
    return [];
  }
}

export function placeIn(path: string): Place | undefined {
  return places().find((place) => place.path === path);
}

export function rememberPlace(path: string, place: Place): void {
  const others = places().filter((other) => other.path !== path);
  preferences.set("places", JSON.stringify([{ path, ...place }, ...others].slice(0, MOST_NOTEBOOKS)));
}

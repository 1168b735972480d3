const PREFIX = "kindling.";

/** Settings in `localStorage`. Errors are ignored, so that blocked or full storage never stops the studio. */
export const preferences = {
  get(key: string): string | null {
    try {
      return localStorage.getItem(PREFIX + key);
    } catch {
      return null;
    }
  },

  keys(start: string): string[] {
    try {
      return Object.keys(localStorage)
        .filter((key) => key.startsWith(PREFIX + start))
        .map((key) => key.slice(PREFIX.length));
    } catch {
      return [];
    }
  },

  /** Null removes it. Returns whether it was stored. */
  set(key: string, value: string | null): boolean {
    try {
      if (value === null) localStorage.removeItem(PREFIX + key);
      else localStorage.setItem(PREFIX + key, value);
      return true;
    } catch {
      return false;
    }
  },
};

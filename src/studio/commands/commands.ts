import { useEffect } from "react";
import type { MenuItem } from "../ui/Menu.tsx";
import { Store } from "../ui/store.ts";

export interface Command extends MenuItem {
  /** The keys that do the same. */
  keys?: string;
  /** A few more words, which the search also looks through. */
  detail?: string;
  /** Other words for it, which only the search sees. */
  keywords?: string;
}

export interface CommandGroup {
  heading: string;
  commands: Command[];
}

/** What the screen in view can do. */
export const screenCommands = new Store<CommandGroup | undefined>(undefined);

/** Lists these commands first in the palette, while the component is shown. */
export function useScreenCommands(group: CommandGroup): void {
  useEffect(() => {
    screenCommands.set(group);
    return () => screenCommands.set(undefined);
  });
}

import { route } from "../shell/routes.ts";
import { reword } from "./reword.ts";

/** For a notice or a warning of the library's, on a screen with no code. A `ScreenRuntime`'s errors have been through it. */
export function inScreenWords(message: string): string {
  return reword(message, route.get().screen);
}

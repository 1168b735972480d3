import { Store } from "../ui/store.ts";

/** A part of a text, by its offsets. */
export interface Span {
  start: number;
  end: number;
}

export type Caret = "start" | "end" | Span;

/** What a command needs of an editor. Commands load before Monaco does. */
export interface Typing {
  /** The caret's place in the text. */
  offset(): number;
  selectedText(): string;
  insert(text: string): void;
}

/** The editor that has the caret. */
export const typingIn = new Store<Typing | undefined>(undefined);

import { type CellOutput, isClearing } from "../../notebook/outputs.ts";

const MOST_PRINTS = 5000;
const MOST_CHARACTERS = 500_000;
const MOST_BLOCKS = 200;

/** Keeps one run's output to what a page can draw, so that a runaway loop leaves Stop within reach. */
export class OutputLimit {
  private prints = 0;
  private characters = 0;
  private blocks = 0;
  private lastKind = "";
  private reached = false;

  /** What to show for `output`: itself, a part of it and a notice, or nothing. */
  admit(output: CellOutput): CellOutput[] {
    if (output.kind === "progress") return [output];
    if (this.reached) return [];
    if (isClearing(output)) [this.characters, this.blocks] = [0, 0];
    const text = "text" in output ? output.text : "";
    const room = MOST_CHARACTERS - this.characters;
    this.characters += text.length;
    if (output.kind !== "text" || this.lastKind !== "text") this.blocks++;
    this.lastKind = output.kind;
    // Python prints the parts of a line one by one.
    if (output.kind !== "text" || !output.open) this.prints++;
    if (this.prints <= MOST_PRINTS && this.blocks <= MOST_BLOCKS && text.length <= room) return [output];

    this.reached = true;
    const notice: CellOutput = {
      kind: "notice",
      text: "This cell shows too much, so the rest is hidden. Print less, or display a DataFrame, which scrolls.",
    };
    return text.length > room ? [{ kind: "text", text: text.slice(0, room) }, notice] : [notice];
  }
}

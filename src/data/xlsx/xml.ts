// oxlint-disable-next-line triple-slash-reference -- the package has no types, and every build needs these
/// <reference path="./saxen.d.ts" />
import { Parser } from "saxen";
import { unescapeXml } from "../../workspace/unescape-xml.ts";
import { damagedFile, type Input } from "../input.ts";

export type Attributes = () => Record<string, string | undefined>;

export interface XmlListener {
  /** Names come without their prefix. Attributes come as written, so pass text through `unescapeXml`. */
  open(name: string, attributes: Attributes): void;
  close?(name: string): void;
  text?(text: string): void;
}

/** Excel's way to write characters that XML forbids. */
function unescapeCell(text: string): string {
  return text.replace(/_x([\dA-Fa-f]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}

const local = (name: string) => name.slice(name.indexOf(":") + 1);

/** Parses a part of a workbook as it unpacks, and pauses after each piece. */
export async function* walkXml(
  input: Input,
  listener: XmlListener,
  onProgress?: (fraction: number) => void,
): AsyncGenerator<void> {
  const parser = new Parser()
    .on("openTag", (name, attributes) => listener.open(local(name), attributes))
    .on("closeTag", (name) => listener.close?.(local(name)))
    .on("text", (text) =>
      listener.text?.(unescapeXml(text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text)),
    )
    .on("cdata", (text) => listener.text?.(text))
    .on("error", (error) => {
      throw damagedFile(input.path, `its XML does not parse (${error.message})`);
    });
  const decoder = new TextDecoder();
  for await (const chunk of input.chunks(onProgress)) {
    parser.write(decoder.decode(chunk, { stream: true }));
    yield;
  }
  parser.end();
}

/** Gathers the text of a shared or inline string: its runs, without their phonetic guides. */
export class RichText {
  private text = "";
  private isInside = false;
  private isGuide = false;

  open(name: string): void {
    if (name === "rPh") this.isGuide = true;
    this.isInside = (name === "t" || name === "v") && !this.isGuide;
  }

  close(name: string): void {
    if (name === "rPh") this.isGuide = false;
    this.isInside = false;
  }

  add(text: string): void {
    if (this.isInside) this.text += text;
  }

  take(): string {
    const { text } = this;
    this.text = "";
    return text.includes("_x") ? unescapeCell(text) : text;
  }
}

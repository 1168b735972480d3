import { freePictureName, PICTURE_TYPE } from "../../notebook/pictures.ts";
import { reportFailure } from "../ui/toasts.tsx";
import type { CellEdits } from "./cell-edits.ts";

/** A notebook is saved whole after each edit. */
const MOST_MEGABYTES = 10;

/** The pictures on the clipboard. A spreadsheet's cells also come as one, and there the text is meant. */
export function picturesOn({ files, types }: DataTransfer): File[] {
  if (types.includes("text/html") && types.includes("text/plain")) return [];
  return [...files].filter(({ type }) => type.startsWith("image/"));
}

function problemWith({ name, type, size }: File): string | undefined {
  if (!PICTURE_TYPE.test(type))
    return `A cell cannot show "${name}". Save it as PNG, JPEG, GIF, WebP or SVG.`;
  if (size <= MOST_MEGABYTES * 1e6) return undefined;
  return `"${name}" is over ${MOST_MEGABYTES} MB, which is the most that a cell takes. Make it smaller first.`;
}

/** Gives the Markdown that shows the pictures. Each joins the cell's attachments once it is read. */
export function attachPictures(edits: CellEdits, id: string, files: File[]): string {
  const names: string[] = [];
  for (const file of files) {
    const problem = problemWith(file);
    if (problem) {
      reportFailure(problem);
      continue;
    }
    const name = freePictureName(file.name, (other) => names.includes(other) || edits.knowsPicture(other));
    names.push(name);
    const reader = new FileReader();
    reader.onload = () => edits.attach(id, name, { [file.type]: String(reader.result).split(",")[1] });
    reader.onerror = () => reportFailure(`"${file.name}" could not be read. Copy it again.`);
    reader.readAsDataURL(file);
  }
  return names.map((name) => `![${name}](attachment:${name})`).join("\n\n");
}

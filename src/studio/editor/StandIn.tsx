import type { Cell } from "../../notebook/document.ts";
import { useStore } from "../ui/store.ts";
import { useLoaded } from "../ui/use-loaded.ts";
import { editorModule } from "./load-editor.ts";

/** A cell's code, highlighted as in its editor. It is much cheaper to draw than a Monaco instance. */
export function StandIn({ cell }: { cell: Cell }) {
  const module = useStore(editorModule);
  const { value: html } = useLoaded(async () => module?.highlight(cell), [module, cell.source]);
  const lines = cell.source.split(/\r\n?|\n/);
  return (
    <div className="stand-in" style={{ height: `calc(${lines.length}lh + 20px)` }}>
      <pre aria-hidden>{lines.map((_, at) => at + 1).join("\n")}</pre>
      {html ? <pre dangerouslySetInnerHTML={{ __html: html }} /> : <pre>{cell.source}</pre>}
    </div>
  );
}

import type { CSSProperties } from "react";
import type { Cell } from "../../notebook/document.ts";
import { useStore } from "../ui/store.ts";
import { useLoaded } from "../ui/use-loaded.ts";
import { editorModule } from "./load-editor.ts";

/** A cell's code, highlighted and wrapped as in its editor. It is much cheaper to draw than a Monaco instance. */
export function StandIn({ cell, errorLine }: { cell: Cell; errorLine?: number }) {
  const module = useStore(editorModule);
  const { value: html } = useLoaded(async () => module?.highlight(cell), [module, cell.source]);
  return (
    <div className="stand-in">
      {cell.source.split(/\r\n?|\n/).map((line, at) => (
        <pre
          key={at}
          className={at + 1 === errorLine ? "error-line" : undefined}
          style={{ "--indent": `${Math.min(/^ */.exec(line)![0].length, 24)}ch` } as CSSProperties}
          {...(html?.[at] ? { dangerouslySetInnerHTML: { __html: html[at] } } : { children: line })}
        />
      ))}
    </div>
  );
}

// The package's entry in Node. The current folder is the workspace, and the engines start on first use.
import type { Output } from "../core/output.ts";
import { setDefaultSession } from "../frame/session-state.ts";
import { showText } from "../frame/results/show.ts";
import { openNodeSession } from "./node-session.ts";

export * from "./index.ts";

const PRINTED_ROWS = 20;

async function print(output: Output): Promise<void> {
  if (output.kind === "text" || output.kind === "verdict") console.log(output.text);
  else if (output.kind === "notice") console.error(output.text);
  else if (output.kind === "chart") console.log([output.description, output.note].filter(Boolean).join(" "));
  else if (output.kind === "table") {
    const { columns, page, release } = output.source;
    console.log(
      showText(
        columns.map(({ name }) => name),
        await page(0, PRINTED_ROWS + 1),
        PRINTED_ROWS,
        20,
      ),
    );
    await release();
  }
}

setDefaultSession(() =>
  openNodeSession({ workspace: process.cwd(), emit: print, runsCells: false, warmsUp: true }),
);

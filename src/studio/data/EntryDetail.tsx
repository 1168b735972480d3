import { Boxes } from "lucide-react";
import { useEffect, useState } from "react";
import { Empty } from "../ui/states.tsx";
import { useStore } from "../ui/store.ts";
import { type Entry, isScript } from "../workspace/entries.ts";
import { entryName } from "../workspace/EntryRow.tsx";
import { EntryHeader } from "./EntryHeader.tsx";
import type { ScreenRuntime } from "./screen-runtime.ts";
import { ScriptDetail } from "./ScriptDetail.tsx";
import { TableDetail } from "./TableDetail.tsx";

interface EntryDetailProps {
  entry: Entry;
  /** The entry's path, or the name of one of its sheets. */
  table: string;
  runtime: ScreenRuntime;
}

export function EntryDetail({ entry, table, runtime }: EntryDetailProps) {
  const [tries, setTries] = useState(0);
  const notices = useStore(runtime.notices);
  useEffect(() => () => runtime.forget(), [runtime]);
  const restart = () => {
    runtime.restart();
    setTries(tries + 1);
  };
  return (
    <section className="detail" aria-label={entryName(entry)}>
      {entry.kind === "model" ? (
        <Model entry={entry} />
      ) : isScript(entry) ? (
        <ScriptDetail entry={entry} />
      ) : (
        <TableDetail
          key={`${tries} ${table}`}
          path={table}
          entry={entry}
          tables={runtime.tables}
          notices={notices}
          onRestart={restart}
        />
      )}
    </section>
  );
}

function Model({ entry }: { entry: Entry }) {
  const load = `loadModel(${JSON.stringify(entry.path)})`;
  const code = {
    python: `import kindling\n\nmodel = kindling.${load}\nmodel`,
    typescript: `const model = await ${load};\nmodel`,
  };
  return (
    <>
      <EntryHeader entry={entry} cellsIn={(language) => [{ language, source: code[language] }]} />
      <Empty
        icon={Boxes}
        title="A saved model"
        text="It is stored in Spark ML's own layout. Open it as a notebook to load it and score new rows."
      />
    </>
  );
}

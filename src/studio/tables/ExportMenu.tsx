import { Download, FileDown } from "lucide-react";
import { useState } from "react";
import { isStopped } from "../../core/errors.ts";
import { type DownloadFormat, formatsWith } from "../../frame/formats/formats.ts";
import { Button } from "../ui/Button.tsx";
import { Menu } from "../ui/Menu.tsx";
import { Spinner } from "../ui/states.tsx";
import { reportFailure } from "../ui/toasts.tsx";
import { download } from "../workspace/workspace.ts";
import type { TableRef } from "./table-service.ts";
import type { Tables } from "./tables.ts";

interface ExportMenuProps {
  tables: Tables;
  /** Missing while the rows are not at hand. */
  table: TableRef | undefined;
  /** The file's name, without an ending. */
  name: string;
  label?: string;
  look?: "primary" | "plain" | "quiet";
}

/** Downloads all of a table's rows. */
export function ExportMenu({ tables, table, name, label = "Export", look }: ExportMenuProps) {
  const [running, setRunning] = useState<{ abort: AbortController; fraction?: number }>();

  async function save(format: DownloadFormat): Promise<void> {
    const abort = new AbortController();
    setRunning({ abort });
    try {
      const { content, notices } = await tables.ask(
        { signal: abort.signal, report: ({ fraction }) => setRunning({ abort, fraction }) },
        "tableFile",
        table!,
        format,
      );
      download(`${name}.${format}`, content);
      if (notices.length > 0) reportFailure(notices.join(" "));
    } catch (error) {
      if (!isStopped(error)) reportFailure(error);
    } finally {
      setRunning(undefined);
    }
  }

  if (running) {
    return (
      <Button look={look} onClick={() => running.abort.abort()}>
        <Spinner /> Stop export{running.fraction !== undefined && ` (${Math.floor(running.fraction * 100)}%)`}
      </Button>
    );
  }
  const items = formatsWith("download").map(({ name: format, label }) => ({
    label,
    icon: FileDown,
    onSelect: () => void save(format),
  }));
  return (
    <Menu items={items}>
      <Button look={look} icon={Download} disabled={!table}>
        {label}
      </Button>
    </Menu>
  );
}

import { Save } from "lucide-react";
import { useState } from "react";
import { KindlingError } from "../../../core/errors.ts";
import { navigate } from "../../shell/routes.ts";
import type { Tables } from "../../tables/tables.ts";
import { Button } from "../../ui/Button.tsx";
import { Input } from "../../ui/fields.tsx";
import { FormDialog } from "../../ui/FormDialog.tsx";
import { useStore } from "../../ui/store.ts";
import { toast } from "../../ui/toasts.tsx";
import { WAREHOUSE } from "../../workspace/entries.ts";
import { workspaceFiles } from "../../workspace/workspace.ts";

interface SaveTableProps {
  tables: Tables;
  tableId: string | undefined;
  /** The files that the rows come from. */
  sources: string[];
  /** The name of the first, without its ending. */
  stem: string;
  /** What follows it in the suggested name. */
  ending?: string;
}

export function SaveTable({ tables, tableId, sources, stem, ending = "_clean" }: SaveTableProps) {
  const [name, setName] = useState<string>();
  const path = WAREHOUSE + name?.toLowerCase();
  const exists = useStore(workspaceFiles).value?.some((file) => file.path.startsWith(`${path}/`));

  async function save(signal: AbortSignal): Promise<void> {
    if (sources.some((source) => `${source}/`.startsWith(`${path}/`)))
      throw new KindlingError(`The rows come from "${name}", which steps never change. Choose another name.`);
    await tables.ask({ signal }, "saveTable", tableId!, name!, exists ? "overwrite" : "error");
    toast({
      text: `Saved the table "${name}".`,
      action: { label: "Open", run: () => navigate("data", path) },
    });
  }

  return (
    <>
      <Button
        icon={Save}
        disabled={!tableId}
        onClick={() => setName(`${stem.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "_")}${ending}`)}
      >
        Save as table
      </Button>
      {name !== undefined && (
        <FormDialog
          title="Save as table"
          verb={exists ? "Replace" : "Save"}
          onSubmit={save}
          onClose={() => setName(undefined)}
        >
          <Input
            data-first
            label="Name"
            value={name}
            onChange={setName}
            hint={
              exists
                ? "A table has this name already, and would be replaced."
                : "The rows in view are stored as Parquet. SQL cells find them by this name."
            }
          />
        </FormDialog>
      )}
    </>
  );
}

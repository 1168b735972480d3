import { useState } from "react";
import { KindlingError } from "../../core/errors.ts";
import { refreshRecords } from "../experiments/records.ts";
import { navigate } from "../shell/routes.ts";
import { Input, Select } from "../ui/fields.tsx";
import { FormDialog } from "../ui/FormDialog.tsx";
import { useStore } from "../ui/store.ts";
import { entriesOf } from "../workspace/entries.ts";
import { workspaceFiles } from "../workspace/workspace.ts";
import { useScreenRuntime } from "../data/screen-runtime.ts";

export function ImportDialog({ onClose }: { onClose(): void }) {
  const { tables } = useScreenRuntime();
  const [source, setSource] = useState<File | string>("");
  const [name, setName] = useState("");
  const stored = entriesOf(useStore(workspaceFiles).value ?? []).filter(
    ({ kind, path }) => kind === "model" || /\.zip$/i.test(path),
  );

  async function submit(signal: AbortSignal): Promise<void> {
    if (!source) throw new KindlingError("Choose a file first.");
    const made = await tables.ask({ signal }, "importModel", source, name.trim() || undefined);
    await refreshRecords();
    navigate("models", `${made.name}/${made.version}`);
  }
  return (
    <FormDialog title="Import model" verb="Import" onSubmit={submit} onClose={onClose}>
      <Input
        label="A zip file"
        hint="A version that was downloaded here, or a zip of a model that Kindling or Spark saved."
        type="file"
        accept=".zip"
        onInput={({ currentTarget }) => setSource(currentTarget.files?.[0] ?? "")}
      />
      {stored.length > 0 && (
        <Select
          label="Or one in the workspace"
          empty="None"
          value={typeof source === "string" ? source : ""}
          options={stored.map(({ path }) => path)}
          onChange={setSource}
        />
      )}
      <Input label="Name" placeholder="The one that it has" value={name} onChange={setName} />
    </FormDialog>
  );
}

import { ListPlus } from "lucide-react";
import { useState } from "react";
import { KindlingError } from "../../../core/errors.ts";
import { baseName } from "../../../workspace/paths.ts";
import type { ModelRef } from "../../models/model-service.ts";
import { TablePicker, useChosenTable } from "../../models/TablePicker.tsx";
import { Button } from "../../ui/Button.tsx";
import { FormDialog } from "../../ui/FormDialog.tsx";
import { startForecast } from "../searches.ts";

interface NewRowsProps {
  model: ModelRef;
  /** Of the new run, whose name goes on with the file's. */
  name: string;
  experiment: string;
}

/** Starts a run that forecasts from the end of newer rows. */
export function NewRowsButton(props: NewRowsProps) {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <Button icon={ListPlus} onClick={() => setOpen(true)}>
        Add new rows
      </Button>
      {isOpen && <NewRowsDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}

function NewRowsDialog({ model, name, experiment, onClose }: NewRowsProps & { onClose(): void }) {
  const [path, setPath] = useChosenTable(() => "");
  async function start(signal: AbortSignal): Promise<void> {
    if (!path) throw new KindlingError('Choose a table under "New rows", or add a file.');
    await startForecast({ model, path, experiment, name: `${name}, with ${baseName(path)}` }, signal);
  }
  return (
    <FormDialog title="Add new rows" verb="Forecast" onSubmit={start} onClose={onClose}>
      <div className="fields">
        <TablePicker label="New rows" path={path} onChange={setPath} />
      </div>
      <p className="muted">
        They take the steps that the first table had, and replace any rows of the same times. The forecast
        from their end is a new run.
      </p>
    </FormDialog>
  );
}

import { useState } from "react";
import { createRoot } from "react-dom/client";
import { isSummarySpec } from "../../charts/summary-mark.ts";
import { countOf } from "../../core/errors.ts";
import { REPORT_EXTENSION } from "../../workspace/paths.ts";
import { navigate } from "../shell/routes.ts";
import { Check, Input, type Option, Select } from "../ui/fields.tsx";
import { FormDialog } from "../ui/FormDialog.tsx";
import { toast } from "../ui/toasts.tsx";
import { entriesOf } from "../workspace/entries.ts";
import { entryName } from "../workspace/EntryRow.tsx";
import { workspaceFiles } from "../workspace/workspace.ts";
import { placed, withTile } from "./layout.ts";
import type { NewTile, Pinnable } from "./pin.tsx";
import { changeReport, createReport, emptyReport, UNTITLED } from "./store/report-files.ts";

type Offer = Pinnable & { from: string };

const KINDS: Option[] = [
  ["snapshot", "A snapshot, as it is now"],
  ["live", "A live tile of the whole table"],
];

export function showPinDialog(offer: Offer): void {
  const host = document.body.appendChild(document.createElement("div"));
  const root = createRoot(host);
  root.render(<PinDialog {...offer} onClose={() => (root.unmount(), host.remove())} />);
}

function snapshotOf(output: NonNullable<Pinnable["output"]>, from: string, ofRows: boolean): NewTile {
  const day = new Date().toLocaleDateString("en-US", { dateStyle: "medium" });
  const tile = { kind: "fixed", from: `${from}, ${day}` } as const;
  if (output.kind === "table") {
    const { kind, columns, rows, rowCount } = output;
    return { ...tile, output: { kind, columns, rows, rowCount }, ofRows };
  }
  return output.kind === "chart" ? { ...tile, output, ofRows } : { ...tile, output };
}

function PinDialog({ live, output, from, isFiltered, onClose, ...offer }: Offer & { onClose(): void }) {
  // The latest first, which is most often the one being built.
  const [reports] = useState(() =>
    entriesOf(workspaceFiles.get().value ?? []).filter(({ kind }) => kind === "report"),
  );
  const isFigure =
    !live &&
    output?.kind === "table" &&
    output.rowCount === 1 &&
    output.columns.length === 1 &&
    output.columns[0].numeric;
  const [path, setPath] = useState(reports[0]?.path ?? "");
  const [name, setName] = useState("");
  const [title, setTitle] = useState(offer.title ?? (isFigure ? output.columns[0].name : ""));
  const [kind, setKind] = useState(output && (isFiltered || !live) ? "snapshot" : "live");
  const [isSummary, setIsSummary] = useState(
    offer.isSummary ?? (output?.kind === "chart" ? isSummarySpec(output.spec) : isFigure),
  );
  const isLive = kind === "live";

  async function pin(): Promise<void> {
    const content = isLive ? live! : snapshotOf(output!, from, !isSummary);
    const named = title.trim() || undefined;
    const tile = placed(
      content.kind === "chart" && named
        ? { ...content, settings: { ...content.settings, title: named } }
        : { ...content, title: named },
    );
    const saved = path
      ? (await changeReport(path, (report) => withTile(report, tile))).path
      : await createReport(withTile(emptyReport(name.trim() || UNTITLED), tile));
    toast({
      text: `Pinned to "${saved.slice(0, -REPORT_EXTENSION.length)}".`,
      action: { label: "Open", run: () => navigate("reports", saved) },
    });
  }

  return (
    <FormDialog title="Pin to a report" verb="Pin" onSubmit={pin} onClose={onClose}>
      {reports.length > 0 && (
        <Select
          label="Report"
          value={path}
          empty="A new report"
          options={reports.map((entry): Option => [entry.path, entryName(entry)])}
          onChange={setPath}
        />
      )}
      {!path && (
        <Input label="The new report's title" placeholder={UNTITLED} value={name} onChange={setName} />
      )}
      <Input label="The tile's title" placeholder="Automatic" value={title} onChange={setTitle} />
      {live && output && isFiltered && (
        <Select label="Pin it as" value={kind} options={KINDS} onChange={setKind} />
      )}
      {!isLive && output?.kind !== "image" && (
        <Check
          label="It is a summary, which every export may hold"
          checked={isSummary}
          onChange={setIsSummary}
        />
      )}
      <p className="muted">
        {!isLive && "A snapshot stays as it is: new data and the report's filters do not change it."}
        {!isLive &&
          output?.kind === "table" &&
          output.rows.length < output.rowCount &&
          ` It holds the first ${countOf(output.rows.length, "row")}.`}
        {isLive &&
          "table" in live! &&
          "The tile follows its table's data and steps, and the report's filters."}
        {isLive && isFiltered && " The filters on this screen do not come with it."}
      </p>
    </FormDialog>
  );
}

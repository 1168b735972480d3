import "./models.css";
import { Download, Pencil, Trash2 } from "lucide-react";
import { useState } from "react";
import type { NotebookLanguage } from "../../core/code-text.ts";
import { addNote } from "../../tracking/notes.ts";
import { registryPath } from "../../tracking/paths.ts";
import {
  deleteVersion,
  type ModelVersion,
  pointAlias,
  requireAlias,
} from "../../tracking/registry/read-registry.ts";
import { trainingOf } from "../../tracking/registry/training.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { ForecastView } from "../automl/forecast/ForecastView.tsx";
import { NewRowsButton } from "../automl/forecast/NewRowsButton.tsx";
import { DetailPage, Facts, Section, TagList } from "../experiments/parts.tsx";
import { refreshRecords } from "../experiments/records.ts";
import { RecordTable } from "../experiments/RecordTable.tsx";
import { ScoreMarks } from "../experiments/ScoreMarks.tsx";
import { tagChanges, TagFields } from "../experiments/TagFields.tsx";
import { Warning } from "../experiments/WithRecords.tsx";
import { createNotebook } from "../notebook/notebook-files.ts";
import { hrefOf, navigate } from "../shell/routes.ts";
import { moveToBin } from "../storage/bin.ts";
import { JobStatus } from "../tables/JobStatus.tsx";
import { useAnswer } from "../tables/use-job.ts";
import { Button, IconButton } from "../ui/Button.tsx";
import { confirmDanger } from "../ui/dialogs.tsx";
import { Input } from "../ui/fields.tsx";
import { formatAge } from "../ui/format.ts";
import { FormDialog } from "../ui/FormDialog.tsx";
import { OpenAsNotebook } from "../ui/OpenAsNotebook.tsx";
import { attempt } from "../ui/toasts.tsx";
import { download, workspace } from "../workspace/workspace.ts";
import { CardInputs, CardOutput, CardSnippets } from "./CardSections.tsx";
import { ScoreFile } from "./ScoreFile.tsx";
import { ScoreRow } from "./ScoreRow.tsx";
import { lastScoring, resultCell, scoredTableCells } from "./scoring-notebook.ts";
import { useScreenRuntime } from "../data/screen-runtime.ts";

interface VersionPageProps {
  version: ModelVersion;
  /** All of this model's. */
  versions: ModelVersion[];
  runs: readonly RunRecord[];
}

export function VersionPage({ version: shown, versions, runs }: VersionPageProps) {
  const { name, version, description } = shown;
  const run = runs.find(({ id }) => id === shown.run?.id);
  const runtime = useScreenRuntime();
  const [isEditing, setEditing] = useState(false);
  const model = { name, version };
  const load = `registry.load(${JSON.stringify(name)}, ${version})`;
  const code = {
    python: `from kindling import registry\n\nmodel = ${load}\nmodel`,
    typescript: `const model = await ${load};\nmodel`,
  };
  const job = useAnswer(runtime.tables, "modelCard", name, version);
  const card = job.value;
  const isForecast = shown.model === "ForecastModel";

  async function openNotebook(language: NotebookLanguage): Promise<void> {
    const scoring = lastScoring(model);
    const cells = await scoredTableCells(scoring, runtime.tables, language);
    const args = [JSON.stringify(name), "df", String(version)];
    const [result, callee] = scoring?.ranking ? ["ranked", "registry.rank"] : ["scored", "registry.predict"];
    if (cells.length > 0) cells.push(resultCell(result, callee, args, scoring?.ranking ?? {}, language));
    await createNotebook(name, [{ language, source: code[language] }, ...cells]);
  }
  async function save(): Promise<void> {
    const zip = await runtime.tables.ask({}, "zipVersion", name, version);
    download(`${name}-v${version}.zip`, zip);
  }
  async function remove(): Promise<void> {
    const body =
      "Cells that load it will fail, and its number is not used again. You can restore it from the bin, on the Storage screen.";
    if (!(await confirmDanger(`Delete version ${version} of "${name}"?`, body, "Delete"))) return;
    navigate("models");
    await deleteVersion(workspace, shown, moveToBin);
  }
  const actions = (
    <>
      {isForecast && <NewRowsButton model={model} name={name} experiment={shown.run?.experiment ?? name} />}
      <OpenAsNotebook open={openNotebook} />
      <Button look="primary" icon={Download} onClick={attempt(save)}>
        Download
      </Button>
      <IconButton icon={Pencil} label="Edit description, aliases and tags" onClick={() => setEditing(true)} />
      <IconButton icon={Trash2} label="Delete version" onClick={attempt(remove)} />
    </>
  );
  const about = (
    <>
      Version {version} <TagList tags={shown.tags} aliases={shown.aliases} />{" "}
      <ScoreMarks {...trainingOf(shown, runs)} />
    </>
  );
  return (
    <DetailPage back={["models", "Models"]} title={name} about={about} actions={actions}>
      {card?.warnings.map((text) => (
        <Warning key={text} text={text} />
      ))}
      <div className="section-pairs">
        <Section title="Details">
          {description && <p className="model-description">{description}</p>}
          {card && <p className="model-description small">{card.task}</p>}
          <Facts
            facts={[
              [
                "Created",
                new Date(shown.createdAt).toLocaleString("en-US", {
                  dateStyle: "medium",
                  timeStyle: "short",
                }),
              ],
              ...(card?.data ?? []),
              [
                "Run",
                run ? (
                  <a href={hrefOf("experiments", run.id)}>{run.name}</a>
                ) : (
                  shown.run && `${shown.run.name} (not in this workspace)`
                ),
              ],
            ]}
          />
        </Section>
        <Section title="Scores">
          {card?.judging.map((text) => (
            <p key={text} className="small">
              {text}
            </p>
          ))}
          {card && <Facts facts={card.scores} />}
        </Section>
      </div>
      <JobStatus job={job} label="Opening the model" />
      {isForecast && (
        <ForecastView
          key={version}
          tables={runtime.tables}
          model={model}
          from={`the model "${name}", version ${version}`}
        />
      )}
      {card && (
        <>
          <CardInputs {...card} />
          <CardOutput {...card} />
        </>
      )}
      {versions.length > 1 && (
        <Section title="Versions">
          <RecordTable
            label="Versions"
            rows={versions}
            keyOf={(other) => other.version}
            isMarked={(other) => other === shown}
            columns={[
              {
                title: "Version",
                value: (other) => other.version,
                cell: (other) => (
                  <a href={hrefOf("models", `${name}/${other.version}`)}>Version {other.version}</a>
                ),
              },
              {
                title: "Description",
                wide: true,
                cell: (other) => (
                  <>
                    {other.description} <TagList tags={other.tags} aliases={other.aliases} />{" "}
                    <ScoreMarks {...trainingOf(other, runs)} />
                  </>
                ),
              },
              { title: "Created", cell: (other) => formatAge(Date.parse(other.createdAt)) },
            ]}
          />
        </Section>
      )}
      {!isForecast && <ScoreFile runtime={runtime} model={model} run={run} />}
      {card && !isForecast && card.inputs.length > 0 && (
        <ScoreRow runtime={runtime} model={model} inputs={card.inputs} />
      )}
      {card && <CardSnippets runtime={runtime} name={name} version={version} />}
      {isEditing && <EditDialog version={shown} onClose={() => setEditing(false)} />}
    </DetailPage>
  );
}

function EditDialog({ version, onClose }: { version: ModelVersion; onClose(): void }) {
  const [before] = useState(version);
  const [description, setDescription] = useState(version.description);
  const [aliasText, setAliasText] = useState(version.aliases.join(", "));
  const [pairs, setPairs] = useState(Object.entries(version.tags));

  async function save(): Promise<void> {
    const aliases = aliasText.split(/[\s,@]+/).filter(Boolean);
    for (const alias of aliases) requireAlias(alias);
    await addNote(workspace, registryPath(version.name, version.version), {
      description: description === before.description ? undefined : description,
      tags: tagChanges(before.tags, pairs),
    });
    for (const alias of aliases)
      if (!before.aliases.includes(alias)) await pointAlias(workspace, version.name, alias, version.version);
    for (const alias of version.aliases)
      if (before.aliases.includes(alias) && !aliases.includes(alias))
        await pointAlias(workspace, version.name, alias);
    await refreshRecords();
  }
  return (
    <FormDialog title={`Version ${version.version}`} verb="Save" onSubmit={save} onClose={onClose}>
      <Input label="Description" data-first value={description} onChange={setDescription} />
      <Input
        label="Aliases"
        placeholder="production, staging"
        hint="An alias that another version has moves to this one."
        value={aliasText}
        onChange={setAliasText}
      />
      <TagFields pairs={pairs} onChange={setPairs} />
    </FormDialog>
  );
}

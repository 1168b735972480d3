import { Boxes, FileSearch, Import } from "lucide-react";
import { useState } from "react";
import { findVersion, type ModelVersion, type Registry } from "../../tracking/registry/read-registry.ts";
import { messageOf } from "../../core/errors.ts";
import { trainingOf } from "../../tracking/registry/training.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import { TagList } from "../experiments/parts.tsx";
import { type RecordColumn, RecordTable } from "../experiments/RecordTable.tsx";
import { ScoreMarks } from "../experiments/ScoreMarks.tsx";
import { UnreadableList, WithRecords } from "../experiments/WithRecords.tsx";
import { hrefOf, navigate } from "../shell/routes.ts";
import { Button } from "../ui/Button.tsx";
import { formatAge } from "../ui/format.ts";
import { Page } from "../ui/Page.tsx";
import { Empty } from "../ui/states.tsx";
import { ImportDialog } from "./ImportDialog.tsx";
import { VersionPage } from "./VersionPage.tsx";

/** `path` is empty, a model's name, or that and a version or alias. */
export default function ModelsScreen({ path }: { path: string }) {
  const [name, which] = path.split("/");
  return (
    <WithRecords>
      {({ registry, runs }) => {
        if (!name) return <ModelList registry={registry} runs={runs} />;
        let version: ModelVersion;
        try {
          version = findVersion(registry, name, which);
        } catch (error) {
          return (
            <Empty icon={FileSearch} title="This model cannot be opened" text={messageOf(error)}>
              <Button onClick={() => navigate("models")}>See all models</Button>
            </Empty>
          );
        }
        return (
          <VersionPage
            key={`${name} ${version.version} ${version.createdAt}`}
            version={version}
            versions={registry.versions.filter((other) => other.name === name)}
            runs={runs}
          />
        );
      }}
    </WithRecords>
  );
}

function ModelList({
  registry: { versions, unreadable },
  runs,
}: {
  registry: Registry;
  runs: readonly RunRecord[];
}) {
  const [isImporting, setImporting] = useState(false);
  const latest = versions.filter((version, at) => versions[at - 1]?.name !== version.name);
  const columns: RecordColumn<ModelVersion>[] = [
    {
      title: "Model",
      wide: true,
      value: ({ name }) => name,
      cell: (shown) => (
        <>
          <a href={hrefOf("models", `${shown.name}/${shown.version}`)}>{shown.name}</a>{" "}
          <TagList tags={shown.tags} /> <ScoreMarks {...trainingOf(shown, runs)} />
          <small>{shown.description}</small>
        </>
      ),
    },
    {
      title: "Aliases",
      cell: ({ name }) => (
        <TagList
          aliases={versions.flatMap((other) =>
            other.name === name ? other.aliases.map((alias) => `${alias}: ${other.version}`) : [],
          )}
        />
      ),
    },
    { title: "Latest version", numeric: true, value: ({ version }) => version },
    {
      title: "Created",
      value: ({ createdAt }) => createdAt,
      cell: ({ createdAt }) => formatAge(Date.parse(createdAt)),
    },
  ];
  const importButton = (
    <Button icon={Import} onClick={() => setImporting(true)}>
      Import model
    </Button>
  );
  return (
    <Page
      title="Models"
      lead="The models that you have registered, by name and version."
      actions={importButton}
    >
      <div className="stack">
        <UnreadableList records={unreadable} />
        <div className="card">
          {latest.length > 0 ? (
            <RecordTable label="Models" rows={latest} columns={columns} keyOf={({ name }) => name} />
          ) : (
            <Empty
              icon={Boxes}
              title="No models yet"
              text="Train a model or a forecast, and press Register model on its page. It is then kept here, to score new rows with."
            >
              <Button look="primary" onClick={() => navigate("automl")}>
                Go to AutoML
              </Button>
            </Empty>
          )}
        </div>
      </div>
      {isImporting && <ImportDialog onClose={() => setImporting(false)} />}
    </Page>
  );
}

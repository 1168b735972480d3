import "./tracking.css";
import { FileSearch, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { REGISTRY_FOLDER, runPath } from "../../tracking/paths.ts";
import { deleteVersion } from "../../tracking/registry/read-registry.ts";
import type { RunRecord } from "../../tracking/runs/read-runs.ts";
import type { Unreadable } from "../../tracking/stored-json.ts";
import { inScreenWords } from "../messages/screen-words.ts";
import { navigate } from "../shell/routes.ts";
import { moveToBin } from "../storage/bin.ts";
import { Button } from "../ui/Button.tsx";
import { Empty, Failure, Loading } from "../ui/states.tsx";
import { attempt } from "../ui/toasts.tsx";
import { workspace } from "../workspace/workspace.ts";
import { type Records, useRecords } from "./records.ts";

export function WithRecords({ children }: { children(records: Records): ReactNode }) {
  const { value, error } = useRecords();
  if (error) return <Failure title="The workspace could not be opened" text={error} />;
  return value ? children(value) : <Loading text="Opening the workspace…" />;
}

export function WithRun({
  id,
  children,
}: {
  id: string;
  children(run: RunRecord, records: Records): ReactNode;
}) {
  return (
    <WithRecords>
      {(records) => {
        const run = records.runs.find((known) => known.id === id);
        if (run) return children(run, records);
        const problem = records.unreadable.find(({ path }) => path === runPath(id))?.problem;
        return (
          <Empty
            icon={FileSearch}
            title={problem ? "This run cannot be opened" : "There is no such run"}
            text={problem ?? "It was deleted, or it belongs to another workspace."}
          >
            <Button onClick={() => navigate("experiments")}>See all runs</Button>
          </Empty>
        );
      }}
    </WithRecords>
  );
}

export function Warning({ text, children }: { text: string; children?: ReactNode }) {
  return (
    <div className="callout warning with-action">
      <TriangleAlert aria-hidden />
      <p>{inScreenWords(text)}</p>
      {children}
    </div>
  );
}

function discard(path: string): Promise<void> {
  const [folder, name, version, ...rest] = path.split("/");
  const isVersion = folder === REGISTRY_FOLDER && /^\d+$/.test(version) && rest.length === 0;
  return isVersion
    ? deleteVersion(workspace, { name, version: Number(version) }, moveToBin)
    : moveToBin(path);
}

export function UnreadableList({ records }: { records: readonly Unreadable[] }) {
  return records.map(({ path, problem }) => (
    <Warning key={path + problem} text={problem}>
      <Button onClick={attempt(() => discard(path))}>Move to the bin</Button>
    </Warning>
  ));
}

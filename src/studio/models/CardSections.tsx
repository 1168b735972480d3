// The parts of a model card on a version's page.
import { Copy } from "lucide-react";
import { useState } from "react";
import type { ModelCard } from "../../export/card/model-card.ts";
import type { Route } from "../../export/card/snippets.ts";
import type { ScreenRuntime } from "../data/screen-runtime.ts";
import { Facts, Section } from "../experiments/parts.tsx";
import { RecordTable } from "../experiments/RecordTable.tsx";
import { JobStatus } from "../tables/JobStatus.tsx";
import { useAnswer } from "../tables/use-job.ts";
import { Button } from "../ui/Button.tsx";
import { Select } from "../ui/fields.tsx";
import { attempt, toast } from "../ui/toasts.tsx";

export function CardInputs({ inputs, inputNote }: ModelCard) {
  return (
    <Section title="Inputs">
      {inputNote && <p className="small">{inputNote}</p>}
      {inputs.length > 0 && (
        <div className="model-inputs">
          <RecordTable
            label="Columns and their types"
            rows={inputs}
            keyOf={({ name }) => name}
            columns={[
              { title: "Column", value: ({ name }) => name },
              { title: "Type", value: ({ type }) => type },
              { title: "In training", wide: true, cell: ({ range }) => range },
            ]}
          />
        </div>
      )}
    </Section>
  );
}

export function CardOutput({ outputs }: ModelCard) {
  return (
    <Section title="Output">
      <div className="model-outputs">
        <Facts facts={outputs} />
      </div>
    </Section>
  );
}

interface CardSnippetsProps {
  runtime: ScreenRuntime;
  name: string;
  version: number;
}

export function CardSnippets({ runtime, name, version }: CardSnippetsProps) {
  const job = useAnswer(runtime.tables, "snippets", name, version);
  const [route, setRoute] = useState<Route>("cell");
  const shown = job.value?.find((snippet) => snippet.route === route);
  async function copy(code: string): Promise<void> {
    await navigator.clipboard.writeText(code);
    toast({ text: "Copied the code." });
  }
  return (
    <Section title="Use it">
      <JobStatus job={job} label="Writing the examples" />
      {shown && (
        <>
          <div className="fields picker model-routes">
            <Select<Route>
              label="Where"
              value={route}
              options={job.value!.map((way) => [way.route, way.title] as const)}
              onChange={setRoute}
            />
            {shown.code && (
              <Button icon={Copy} onClick={attempt(() => copy(shown.code!))}>
                Copy
              </Button>
            )}
          </div>
          <p className="muted small">{shown.note}</p>
          {shown.code && (
            <pre className="model-snippet" tabIndex={0} role="group" aria-label="Example code">
              {shown.code}
            </pre>
          )}
        </>
      )}
    </Section>
  );
}

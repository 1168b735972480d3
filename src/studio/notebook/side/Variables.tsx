import { Eye } from "lucide-react";
import { type ReactNode, useState } from "react";
import { type CellCode, LANGUAGE_NAMES, type NotebookLanguage } from "../../../notebook/document.ts";
import type { TableReference } from "../../../notebook/sql/outline.ts";
import { sqlName } from "../../../recipe/spark-text.ts";
import { PlanButton } from "../../plan/PlanButton.tsx";
import { IconButton } from "../../ui/Button.tsx";
import { ErrorCallout } from "../../ui/ErrorCallout.tsx";
import { useStore } from "../../ui/store.ts";
import { useLoaded } from "../../ui/use-loaded.ts";
import type { NotebookSession } from "../notebook-session.ts";

/** What the notebook's runtime holds. It reads no rows. */
export function Variables({ session }: { session: NotebookSession }) {
  const { execution } = session;
  const runs = useStore(execution.runs);
  const { value, error } = useLoaded(() => execution.contents(), [execution, runs]);
  if (error) return <ErrorCallout text={error} />;
  if (!value) return null;
  const { variables, tables } = value;
  return (
    <>
      <Group heading="Variables" empty="Run a cell, and what it declares is listed here.">
        {variables.map(({ name, type, summary, language = "typescript" as const }) => (
          <Thing
            key={language + name}
            {...{ session, name, summary }}
            type={language === session.language ? type : `${type}, in ${LANGUAGE_NAMES[language]}`}
            table={type === "DataFrame" ? { variable: [name] } : undefined}
            code={{ language, source: language === "python" ? `display(${name})` : name }}
          />
        ))}
      </Group>
      <Group heading="Tables" empty="Temporary views and saved tables, which SQL can use, are listed here.">
        {tables.map(({ name, detail }) => (
          <Thing
            key={detail + name}
            {...{ session, name }}
            type={detail}
            table={{ name }}
            code={{ language: "sql", source: `SELECT * FROM ${sqlName(name)}` }}
          />
        ))}
      </Group>
    </>
  );
}

function Group({ heading, empty, children }: { heading: string; empty: string; children: ReactNode[] }) {
  return (
    <section className="things" aria-label={heading}>
      <h2>{heading}</h2>
      {children.length > 0 ? <ul>{children}</ul> : <p className="muted">{empty}</p>}
    </section>
  );
}

interface ThingProps {
  session: NotebookSession;
  name: string;
  type: string;
  summary?: string;
  /** How to ask for its columns, if it has some. */
  table: TableReference | undefined;
  /** A cell that shows it. */
  code: CellCode;
}

function Thing({ session, name, type, summary, table, code }: ThingProps) {
  const [isOpen, setOpen] = useState(false);
  const language = code.language === "python" ? "python" : "typescript";
  const title = (
    <>
      <code>{name}</code> <span className="muted">{type}</span>
    </>
  );
  return (
    <li aria-label={name}>
      {table ? (
        <details onToggle={(event) => setOpen(event.currentTarget.open)}>
          <summary>{title}</summary>
          {isOpen && <Columns session={session} table={table} language={language} />}
        </details>
      ) : (
        <div>
          <p>{title}</p>
          {summary && <code className="muted truncate">{summary}</code>}
        </div>
      )}
      {table && (
        <PlanButton
          tables={session.execution.tables}
          name={name}
          subject={"name" in table ? { table: name } : { variable: name, language }}
        />
      )}
      <IconButton icon={Eye} label={`Show ${name} in a new cell`} onClick={() => session.runNew(code)} />
    </li>
  );
}

interface ColumnsProps {
  session: NotebookSession;
  table: TableReference;
  language: NotebookLanguage;
}

function Columns({ session: { execution }, table, language }: ColumnsProps) {
  const runs = useStore(execution.runs);
  const { value } = useLoaded(() => execution.sqlNames({ tables: [table], membersOf: [], language }), [runs]);
  return (
    <dl>
      {value?.columns[0].map(({ name, detail }, at) => (
        <div key={at} title={`${name}: ${detail}`}>
          <dt className="truncate">{name}</dt>
          <dd className="muted truncate">{detail}</dd>
        </div>
      ))}
    </dl>
  );
}

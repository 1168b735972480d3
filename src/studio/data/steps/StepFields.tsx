import { kindOfName } from "../../../profile/kinds.ts";
import type { Columns } from "../../../recipe/spark-text.ts";
import { FILLERS, type Step, SUMMARIES, type Summary } from "../../../recipe/steps.ts";
import type { Tables } from "../../tables/tables.ts";
import { Check, Checks, Input, optionsOf, Select } from "../../ui/fields.tsx";
import { ConditionFields, exampleOf } from "./ConditionFields.tsx";
import { JoinFields, TableSelect } from "./OtherTableFields.tsx";
import { Repeated } from "./Repeated.tsx";
import { RetypeFields } from "./RetypeFields.tsx";

interface StepFieldsProps {
  step: Step;
  path: string;
  /** The table's columns before the step. */
  columns: Columns;
  tables: Tables;
  onChange(step: Step): void;
}

export function StepFields({ step, path, columns, tables, onChange }: StepFieldsProps) {
  const names = columns.map(({ name }) => name);
  const column = (label = "Column") =>
    "column" in step && (
      <Select
        label={label}
        value={step.column}
        options={names}
        onChange={(name) => onChange({ ...step, column: name })}
      />
    );
  const groups = "by" in step && (
    <Checks
      label="A row for each"
      options={names}
      chosen={step.by}
      onChange={(by) => onChange({ ...step, by })}
    />
  );
  switch (step.kind) {
    case "filter":
      return (
        <ConditionFields
          condition={step.condition}
          columns={columns}
          onChange={(condition) => onChange({ ...step, condition })}
        />
      );
    case "sort":
      return (
        <>
          {column()}
          <Check
            label="Descending"
            checked={step.descending}
            onChange={(descending) => onChange({ ...step, descending })}
          />
        </>
      );
    case "rename":
      return (
        <>
          {column()}
          <Input data-first label="New name" value={step.to} onChange={(to) => onChange({ ...step, to })} />
        </>
      );
    case "retype":
      return <RetypeFields step={step} columns={columns} onChange={onChange} />;
    case "fill":
      return (
        <>
          {column()}
          <Select
            label="Fill with"
            value={step.with}
            options={optionsOf(FILLERS)}
            onChange={(filler) => onChange({ ...step, with: filler })}
          />
          {step.with === "value" && (
            <Input
              data-first
              label="Value"
              placeholder={exampleOf(columns, step.column)}
              value={step.value}
              onChange={(value) => onChange({ ...step, value })}
            />
          )}
        </>
      );
    case "derive":
      return (
        <>
          <Input
            data-first
            label="Name"
            hint="An existing name replaces that column."
            value={step.name}
            onChange={(name) => onChange({ ...step, name })}
          />
          <Input
            label="Formula"
            className="code"
            hint="Spark SQL, such as: round(tip / fare, 2). Put `backticks` around a name with spaces."
            value={step.formula}
            onChange={(formula) => onChange({ ...step, formula })}
          />
        </>
      );
    case "drop":
    case "distinct":
      return (
        <Checks
          label={
            step.kind === "drop"
              ? "Columns to drop"
              : "Columns to compare (with none, whole rows). The first row of each kind stays."
          }
          options={names}
          chosen={step.columns}
          onChange={(chosen) => onChange({ ...step, columns: chosen })}
        />
      );
    case "join":
      return <JoinFields step={step} path={path} columns={columns} tables={tables} onChange={onChange} />;
    case "append":
      return (
        <>
          <TableSelect step={step} tables={tables} onChange={(change) => onChange({ ...step, ...change })} />
          <p className="muted">Its rows go below these. Columns are matched by name.</p>
        </>
      );
    case "group":
      return (
        <>
          {groups}
          <Repeated
            items={step.summaries}
            addLabel="Compute another"
            blank={{ of: "mean", column: firstNumber(columns) } as Summary}
            onChange={(summaries) => onChange({ ...step, summaries })}
          >
            {(summary, set) => <SummaryFields summary={summary} columns={columns} onChange={set} />}
          </Repeated>
        </>
      );
    case "pivot":
      return (
        <>
          {groups}
          {column("A column for each value of")}
          <div className="fields">
            <SummaryFields
              summary={step.summary}
              columns={columns}
              onChange={(summary) => onChange({ ...step, summary })}
            />
          </div>
        </>
      );
  }
}

function firstNumber(columns: Columns): string {
  return (columns.find(({ type }) => kindOfName(type) === "number") ?? columns[0]).name;
}

interface SummaryFieldsProps {
  summary: Summary;
  columns: Columns;
  onChange(summary: Summary): void;
}

function SummaryFields({ summary, columns, onChange }: SummaryFieldsProps) {
  return (
    <>
      <Select
        label="Compute"
        value={summary.of}
        options={optionsOf(SUMMARIES)}
        onChange={(of) =>
          onChange({ of, column: summary.of === "count" ? firstNumber(columns) : summary.column })
        }
      />
      {summary.of !== "count" && (
        <Select
          label="Of"
          value={summary.column}
          options={columns.map(({ name }) => name)}
          onChange={(column) => onChange({ ...summary, column })}
        />
      )}
    </>
  );
}

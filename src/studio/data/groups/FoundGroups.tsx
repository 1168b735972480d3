import { BetweenVerticalEnd } from "lucide-react";
import { useState } from "react";
import { KindlingError } from "../../../core/errors.ts";
import type { TableColumn } from "../../../core/output.ts";
import type { Step } from "../../../recipe/steps.ts";
import { Button } from "../../ui/Button.tsx";
import { Input } from "../../ui/fields.tsx";
import { FormDialog } from "../../ui/FormDialog.tsx";
import { type Finding, freeName, groupFormula, type GroupSearch } from "./question.ts";

interface FoundGroupsProps extends Required<Pick<Finding, "grouping">>, Required<Pick<GroupSearch, "names">> {
  columns: TableColumn[];
  onName(names: FoundGroupsProps["names"]): void;
  onKeep(step: Step): void;
}

/** The groups' profiles, their names, and the way to keep them as a column. */
export function FoundGroups({ grouping, columns, names, onName, onKeep }: FoundGroupsProps) {
  const [column, setColumn] = useState<string>();
  const given = new Map(names);

  async function keep(): Promise<void> {
    const name = column!.trim();
    if (name === "") throw new KindlingError("Type the column's name.");
    if (columns.some((own) => own.name.toLowerCase() === name.toLowerCase()))
      throw new KindlingError(`There is a column "${name}" already. Choose another name.`);
    const labels = grouping.groups.map((group) => given.get(group.name)?.trim() || group.name);
    onKeep({ kind: "derive", name, formula: groupFormula(grouping, labels) });
  }

  return (
    <>
      <ul className="found-groups" aria-label="Groups">
        {grouping.groups.map(({ cluster, name, size, traits }) => (
          <li key={cluster}>
            <Input
              label={`Name of group ${cluster}`}
              value={given.get(name) ?? name}
              placeholder={name}
              onChange={(typed) => onName([...new Map(given).set(name, typed)])}
            />
            <p>
              <strong>{size}.</strong> {traits}
            </p>
          </li>
        ))}
      </ul>
      <div>
        <Button icon={BetweenVerticalEnd} onClick={() => setColumn(freeName("group", columns))}>
          Keep as a column…
        </Button>
      </div>
      {column !== undefined && (
        <FormDialog
          title="Keep the groups as a column"
          verb="Add step"
          onSubmit={keep}
          onClose={() => setColumn(undefined)}
        >
          <Input
            label="Column name"
            data-first
            value={column}
            hint="Each row gets the name of the nearest group, also in next month's file. Groups with one name become one."
            onChange={setColumn}
          />
        </FormDialog>
      )}
    </>
  );
}

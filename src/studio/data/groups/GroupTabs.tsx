import { GitCompareArrows, Shapes } from "lucide-react";
import type { Step } from "../../../recipe/steps.ts";
import { Checks, Select } from "../../ui/fields.tsx";
import { Empty } from "../../ui/states.tsx";
import { Answer, type AskingProps } from "./Answer.tsx";
import { FoundGroups } from "./FoundGroups.tsx";
import { comparable, comparisonFor, searchFor } from "./question.ts";

const COUNTS = Array.from({ length: 11 }, (_, at) => String(at + 2));

export function FindGroupsTab({
  path,
  columns,
  view,
  finding,
  onChange,
  onKeep,
}: AskingProps & { onKeep(step: Step): void }) {
  const [names, search] = [comparable(columns), searchFor(view.groups, columns)];
  const grouping = finding.fresh ? finding.value?.grouping : undefined;
  if (names.length === 0)
    return (
      <Empty
        icon={Shapes}
        title="Nothing to group by"
        text="It takes at least one column of numbers or categories."
      />
    );
  return (
    <div className="groups-tab" aria-busy={finding.busy}>
      <div className="fields">
        <Checks
          label="Rows are alike when these columns are"
          options={names}
          chosen={search.columns}
          onChange={(chosen) => onChange({ groups: { ...search, columns: chosen } })}
        />
        <Select
          label="Number of groups"
          value={search.count?.toString()}
          options={COUNTS}
          empty="Automatic"
          onChange={(count) => onChange({ groups: { ...search, count: Number(count) || undefined } })}
        />
      </div>
      {search.columns.length === 0 ? (
        <Empty
          icon={Shapes}
          title="Which kinds of row are there?"
          text="Tick the columns that should decide."
        />
      ) : (
        <Answer path={path} finding={finding} label="Finding groups">
          {grouping && (
            <FoundGroups
              grouping={grouping}
              columns={columns}
              names={search.names ?? []}
              onName={(given) => onChange({ groups: { ...search, names: given } })}
              onKeep={(step) => (onChange({ groups: search }), onKeep(step))}
            />
          )}
        </Answer>
      )}
    </div>
  );
}

export function CompareGroupsTab({ path, columns, view, finding, onChange }: AskingProps) {
  const [names, { by, value }] = [comparable(columns), comparisonFor(view.comparison, columns)];
  return (
    <div className="groups-tab" aria-busy={finding.busy}>
      <div className="fields">
        <Select
          label="Groups"
          value={by}
          options={names}
          onChange={(name) => onChange({ comparison: { by: name, value } })}
        />
        <Select
          label="Compare"
          value={value}
          options={names.filter((name) => name !== by)}
          onChange={(name) => onChange({ comparison: { by, value: name } })}
        />
      </div>
      {by === undefined || value === undefined ? (
        <Empty
          icon={GitCompareArrows}
          title="Do the groups really differ?"
          text="Choose the column that says which group a row is in, and a number or a category to compare."
        />
      ) : (
        <Answer path={path} finding={finding} label="Comparing the groups" />
      )}
    </div>
  );
}

import { Tabs } from "radix-ui";
import type { ReactNode } from "react";
import type { Step } from "../../recipe/steps.ts";
import { Grid } from "../outputs/Grid.tsx";
import type { Prepared } from "../tables/table-service.ts";
import type { Tables } from "../tables/tables.ts";
import type { JobState } from "../tables/use-job.ts";
import { ChartFile } from "./chart-file.ts";
import { ChartsTab } from "./ChartsTab.tsx";
import { ColumnMenu } from "./ColumnMenu.tsx";
import { ChangeTab } from "./groups/ChangeTab.tsx";
import { CompareGroupsTab, FindGroupsTab } from "./groups/GroupTabs.tsx";
import type { Finding } from "./groups/question.ts";
import { ColumnsTab } from "./profile/ColumnsTab.tsx";
import { CorrelationsTab } from "./profile/CorrelationsTab.tsx";
import { MissingTab } from "./profile/MissingTab.tsx";
import { useProfile } from "./profile/use-profile.ts";
import type { TableEdits } from "./table-edits.ts";
import type { View } from "./view.ts";
import { ViewBar } from "./ViewBar.tsx";

interface TableTabsProps {
  tables: Tables;
  path: string;
  steps: Step[];
  /** The table after the steps, and after the view's filters and sort too. */
  whole: Prepared;
  filtered: Prepared;
  /** Whether newer tables are being computed. */
  isStale: boolean;
  view: View;
  edits: TableEdits;
  /** The answer of the tab that is shown, if it gives one. */
  finding: JobState<Finding>;
  /** The status of the work on the rows. */
  children: ReactNode;
}

export function TableTabs({ whole, filtered: { table }, isStale, children, ...shared }: TableTabsProps) {
  const { tables, view, edits, finding } = shared;
  const profile = useProfile(tables, whole.table, view.tab === "columns");
  const [tableId, rows] = [table.tableId!, whole.table.rowCount];
  const asking = { path: shared.path, columns: table.columns, view, finding, onChange: edits.setView };
  const panels: Record<View["tab"], () => ReactNode> = {
    rows: () => (
      <Grid
        table={table}
        readPage={tables.readPage}
        unfilteredRows={table.rowCount < rows ? rows : undefined}
        heading={(column) => <ColumnMenu column={column} sort={view.sort} actions={edits} />}
      />
    ),
    columns: () => (
      <ColumnsTab {...shared} {...{ rows, profile }} rowsInView={table.rowCount} actions={edits} />
    ),
    chart: () => <ChartsTab tables={tables} path={shared.path} whole={whole.table} table={table} />,
    correlations: () => (
      <CorrelationsTab
        tables={tables}
        tableId={tableId}
        onPair={(x, y) => {
          ChartFile.of(shared.path).add({ type: "scatter", x, y });
          edits.setView({ tab: "chart" });
        }}
      />
    ),
    missing: () => <MissingTab tables={tables} tableId={tableId} />,
    groups: () => <FindGroupsTab {...asking} onKeep={edits.take} />,
    compare: () => <CompareGroupsTab {...asking} />,
    change: () => <ChangeTab {...asking} />,
  };
  return (
    <Tabs.Root
      className="table-tabs"
      value={view.tab}
      activationMode="manual"
      onValueChange={(tab) => edits.setView({ tab: tab as View["tab"] })}
    >
      <ViewBar
        view={view}
        warnings={(profile.fresh && profile.value?.warnings?.length) || 0}
        onChange={edits.setView}
        onFilter={(filter) => (filter ? edits.editFilter(filter) : edits.filter())}
        onKeep={edits.keepView}
      />
      {children}
      <Tabs.Content key={view.tab} value={view.tab} tabIndex={-1} aria-busy={isStale}>
        {panels[view.tab]()}
      </Tabs.Content>
    </Tabs.Root>
  );
}

import { changedType, withColumnTypes } from "../../charts/builder/column-types.ts";
import {
  BEYOND_THE_AXIS,
  type Channel,
  type ChartSettings,
  LAYOUTS,
  ORDERS,
  type Role,
  ROLES,
  suits,
  TIME_UNITS,
} from "../../charts/builder/settings.ts";
import type { TableColumn } from "../../core/output.ts";
import { kindOfName } from "../../profile/kinds.ts";
import { AGGREGATES } from "../../recipe/steps.ts";
import { Button } from "../ui/Button.tsx";
import { Check, optionsOf, Select } from "../ui/fields.tsx";

const BINS = [10, 20, 40, 100, 200].map((most): [string, string] => [String(most), `Up to ${most}`]);

interface ChartControlsProps {
  columns: readonly TableColumn[];
  settings: ChartSettings;
  /** What the drawn chart says that it leaves out. */
  note: string | undefined;
  onChange(settings: ChartSettings): void;
}

/** The settings that matter for the chosen type of chart and its columns. */
export function ChartControls({ columns, settings, note, onChange }: ChartControlsProps) {
  const { type } = settings;
  const set = (change: Partial<ChartSettings>) =>
    onChange(withColumnTypes({ ...settings, ...change }, columns));
  const kindOf = (name?: string) => kindOfName(columns.find((column) => column.name === name)?.type ?? "");
  const groupsX = type !== "scatter" && type !== "histogram" && settings.x !== undefined;
  const automatic = <Key extends "timeUnit" | "order" | "layout">(
    key: Key,
    label: string,
    labels: object,
  ) => (
    <Select
      key={key}
      label={label}
      value={settings[key]}
      empty="Automatic"
      options={optionsOf(labels)}
      onChange={(value) => set({ [key]: value || undefined })}
    />
  );

  const channelFields = ([channel, role]: [Channel, Role]) => {
    const chosen = settings[channel];
    const isNumber = kindOf(chosen) === "number";
    return [
      <Select
        key={channel}
        label={role.label}
        value={chosen}
        empty={role.empty}
        options={columns.filter((column) => suits(role, column)).map(({ name }) => name)}
        onChange={(name) =>
          set({
            [channel]: name || undefined,
            ...(role.measures && kindOf(name) !== "number" && { aggregate: undefined }),
          })
        }
      />,
      role.measures && chosen !== undefined && (
        <Select
          key="aggregate"
          label="Aggregate"
          value={settings.aggregate ?? (isNumber ? "sum" : "distinct")}
          options={optionsOf(isNumber ? AGGREGATES : { distinct: AGGREGATES.distinct })}
          onChange={(aggregate) => set({ aggregate })}
        />
      ),
      channel === "x" &&
        groupsX &&
        kindOf(chosen) === "time" &&
        automatic("timeUnit", "Group by", TIME_UNITS),
      channel === "color" &&
        chosen !== undefined &&
        ["bar", "area", "histogram"].includes(type) &&
        automatic("layout", "Layout", type === "bar" ? LAYOUTS : { ...LAYOUTS, apart: "Overlaid" }),
    ];
  };

  return (
    <div className="fields chart-controls">
      {(Object.entries(ROLES[type]) as [Channel, Role][]).flatMap(channelFields)}
      {groupsX && !["number", "time"].includes(kindOf(settings.x)) && automatic("order", "Order", ORDERS)}
      {type === "histogram" && (
        <Select
          label="Bars"
          value={String(settings.bins ?? 40)}
          options={BINS}
          onChange={(bins) => set({ bins: Number(bins) })}
        />
      )}
      {(settings.wholeRange !== undefined || note?.includes(BEYOND_THE_AXIS)) && (
        <Check
          label="Show far values"
          checked={settings.wholeRange ?? false}
          onChange={(wholeRange) => set({ wholeRange })}
        />
      )}
      {changedType(settings, columns) && (
        <Button onClick={() => set({ madeFor: undefined })}>Use the new type</Button>
      )}
    </div>
  );
}

import "./tables.css";
import { ChevronRight } from "lucide-react";
import { useState } from "react";
import { applies } from "../../charts/builder/applies.ts";
import { commonValues, type SampledTable, tidied } from "../../charts/builder/change-settings.ts";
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
import { kindOfName } from "../../profile/kinds.ts";
import { Button } from "../ui/Button.tsx";
import { Check, optionsOf, Select } from "../ui/fields.tsx";
import { aggregatesFor, ShareFields } from "./ChartFields.tsx";
import { ChartFinish } from "./ChartFinish.tsx";

const upTo = (counts: number[]) => counts.map((most): [string, string] => [String(most), `Up to ${most}`]);
const BINS = upTo([10, 20, 40, 100, 200]);
const LIMITS = { pie: upTo([3, 4, 5, 6, 8, 10]), others: upTo([5, 10, 15, 20, 30, 50, 100, 500]) };

export interface ChartControlsProps {
  table: SampledTable;
  settings: ChartSettings;
  /** What the drawn chart says that it leaves out. */
  note: string | undefined;
  onChange(settings: ChartSettings): void;
}

/** The settings that matter for the chosen type of chart and its columns. */
export function ChartControls({ table, settings, note, onChange }: ChartControlsProps) {
  const [{ type }, { columns }] = [settings, table];
  const [isFinishing, setFinishing] = useState(false);
  const set = (change: Partial<ChartSettings>) =>
    onChange(withColumnTypes(tidied(settings, { ...settings, ...change }, table), columns));
  const columnOf = (name?: string) => columns.find((column) => column.name === name);
  const kindOf = (name?: string) => kindOfName(columnOf(name)?.type ?? "");
  const automatic = (key: "timeUnit" | "yTimeUnit" | "order" | "layout", label: string, labels: object) =>
    applies(key, type) && (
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
    const column = columnOf(chosen);
    const isTime = kindOf(chosen) === "time";
    return [
      <Select
        key={channel}
        label={role.label}
        value={chosen}
        empty={role.empty}
        options={columns.filter((own) => suits(role, own)).map(({ name }) => name)}
        onChange={(name) => set({ [channel]: name || undefined })}
      />,
      role.measures && column && (
        <Select
          key="aggregate"
          label="Aggregate"
          value={settings.aggregate ?? (kindOf(chosen) === "number" ? "sum" : "distinct")}
          options={aggregatesFor(column)}
          onChange={(aggregate) => set({ aggregate })}
        />
      ),
      role.measures && column && settings.aggregate === "share" && (
        <ShareFields
          key="share"
          column={column}
          values={commonValues(table, chosen)}
          share={settings.share ?? { test: "is" }}
          onChange={(share) => set({ share })}
        />
      ),
      channel === "x" && isTime && automatic("timeUnit", "Group by", TIME_UNITS),
      channel === "y" && isTime && automatic("yTimeUnit", "Group rows by", TIME_UNITS),
      channel === "color" &&
        chosen !== undefined &&
        automatic("layout", "Layout", type === "bar" ? LAYOUTS : { ...LAYOUTS, apart: "Overlaid" }),
    ];
  };

  const kindOfX = kindOf(settings.x);
  const isList = settings.x !== undefined && applies("limit", type) && kindOfX !== "time";
  const hasNames = settings.x !== undefined && kindOfX !== "number" && kindOfX !== "time";
  const { largest, smallest } = ORDERS;
  return (
    <div className="chart-controls">
      <div className="fields">
        {(Object.entries(ROLES[type]) as [Channel, Role][]).flatMap(channelFields)}
        {(isList || hasNames) && automatic("order", "Order", hasNames ? ORDERS : { largest, smallest })}
        {isList && (
          <Select
            label="How many"
            value={settings.limit?.toString()}
            empty="Automatic"
            options={type === "pie" ? LIMITS.pie : LIMITS.others}
            onChange={(limit) => set({ limit: limit ? Number(limit) : undefined })}
          />
        )}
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
        <Button
          look="quiet"
          icon={ChevronRight}
          aria-expanded={isFinishing}
          onClick={() => setFinishing(!isFinishing)}
        >
          Titles, numbers and lines
        </Button>
      </div>
      {isFinishing && <ChartFinish settings={settings} kindOf={kindOf} set={set} />}
    </div>
  );
}

import { Plus, X } from "lucide-react";
import { applies, startsAtZero } from "../../charts/builder/applies.ts";
import { isRepeating, parseTime } from "../../charts/builder/periods.ts";
import { formatOf } from "../../charts/builder/request.ts";
import { type ChartSettings, type Reference, ROLES } from "../../charts/builder/settings.ts";
import { chartTitle, measureOf } from "../../charts/builder/titles.ts";
import type { ColumnKind } from "../../profile/types.ts";
import { Button, IconButton } from "../ui/Button.tsx";
import { Check, Select } from "../ui/fields.tsx";
import { FormatFields, NumberEntry, TextEntry } from "./ChartFields.tsx";

interface ChartFinishProps {
  settings: ChartSettings;
  kindOf(column: string | undefined): ColumnKind;
  set(change: Partial<ChartSettings>): void;
}

/** The settings that make a chart fit to show: its words, its numbers and ranges, and the lines across it. */
export function ChartFinish({ settings, kindOf, set }: ChartFinishProps) {
  const { type, references = [] } = settings;
  const roles = ROLES[type];
  const has = (setting: keyof ChartSettings) => applies(setting, type);
  const kindOfX = kindOf(settings.x);
  const hasNumbers = type !== "scatter" || kindOf(settings.y) === "number";
  const isShare = formatOf(measureOf(settings), settings.format).style === "percent";
  const words = (
    key: "title" | "subtitle" | "xTitle" | "yTitle" | "legendTitle",
    label: string,
    placeholder = "Automatic",
  ) => (
    <TextEntry
      label={label}
      value={settings[key]}
      placeholder={placeholder}
      onChange={(text) => set({ [key]: text })}
    />
  );
  const end = (key: "min" | "max", label: string) => (
    <NumberEntry
      label={label}
      value={settings[key]}
      isShare={isShare}
      problemWith={(value) =>
        startsAtZero(type) &&
        (key === "min" ? value > 0 : value < 0) &&
        "Sizes mislead on an axis without zero. Use a line."
      }
      onChange={(value) => set({ [key]: value })}
    />
  );
  const endOfX = (key: "xMin" | "xMax", label: string) =>
    kindOfX === "number" ? (
      <NumberEntry
        label={label}
        value={settings[key] as number | undefined}
        onChange={(value) => set({ [key]: value })}
      />
    ) : (
      <TextEntry
        label={label}
        value={settings[key]?.toString()}
        placeholder="yyyy-mm-dd"
        problemWith={(text) => !parseTime(text) && "Type a date, such as 2024-01-31."}
        onChange={(text) => set({ [key]: text })}
      />
    );
  const setReferences = (all: Reference[]) => set({ references: all.length > 0 ? all : undefined });
  const isNormalised = settings.layout === "shares" && settings.color !== undefined && has("layout");
  const hasMean = type !== "box" && !isNormalised;
  const isOnX = type === "histogram";

  return (
    <div className="chart-finish">
      <div className="fields wide">
        {words("title", "Title", chartTitle({ ...settings, title: undefined }))}
        {words("subtitle", "Subtitle", "None")}
      </div>
      <div className="fields">
        {type !== "pie" && settings.x !== undefined && words("xTitle", `Name for ${roles.x!.label}`)}
        {words("yTitle", `Name for ${roles.y?.label ?? "Rows"}`)}
        {(type === "pie" || type === "heatmap" || settings.color !== undefined) &&
          words("legendTitle", "Name for the legend")}
      </div>
      {hasNumbers && (
        <div className="fields">
          <FormatFields format={settings.format} onChange={(format) => set({ format })} />

          {has("labels") && (
            <Select
              label="Figures on the chart"
              value={settings.labels === undefined ? undefined : settings.labels ? "Show" : "Hide"}
              empty="Automatic"
              options={["Show", "Hide"]}
              onChange={(choice) => set({ labels: choice ? choice === "Show" : undefined })}
            />
          )}
        </div>
      )}
      {hasNumbers && has("min") && !isNormalised && (
        <div className="fields">
          {end("min", "Lowest")}
          {end("max", "Highest")}
        </div>
      )}
      {(kindOfX === "number" || (kindOfX === "time" && has("xMin") && !isRepeating(settings.timeUnit))) && (
        <div className="fields">
          {kindOfX === "number" && (
            <FormatFields of="X" format={settings.xFormat} onChange={(xFormat) => set({ xFormat })} />
          )}
          {has("xMin") && (
            <>
              {endOfX("xMin", "X from")}
              {endOfX("xMax", "X to")}
            </>
          )}
        </div>
      )}
      {has("references") &&
        references.map((line, at) => {
          const change = (own: Partial<Reference>) => setReferences(references.with(at, { ...line, ...own }));
          return (
            <div key={at} className="fields reference" role="group" aria-label={`Reference line ${at + 1}`}>
              <NumberEntry
                label="Line at"
                value={line.value === "mean" ? undefined : line.value}
                placeholder={hasMean ? "The mean" : "A number"}
                isShare={!isOnX && (isShare || isNormalised)}
                onChange={(value) => change({ value: value ?? (hasMean ? "mean" : 0) })}
              />
              <TextEntry
                label="Called"
                value={line.label}
                placeholder="None"
                onChange={(label) => change({ label })}
              />
              <IconButton
                icon={X}
                label="Remove the line"
                onClick={() => setReferences(references.toSpliced(at, 1))}
              />
            </div>
          );
        })}
      <div className="chart-lines">
        {has("references") && hasNumbers && !(isOnX && kindOfX !== "number") && (
          <Button
            look="quiet"
            icon={Plus}
            onClick={({ detail }) =>
              detail < 2 && setReferences([...references, { value: hasMean ? "mean" : 0 }])
            }
          >
            Reference line
          </Button>
        )}
        {has("trend") && (settings.trend || kindOfX === "number" || kindOfX === "time") && (
          <Check
            label="Trend line"
            checked={settings.trend ?? false}
            onChange={(trend) => set({ trend: trend || undefined })}
          />
        )}
      </div>
    </div>
  );
}

import { useState } from "react";
import { COUNTRIES, isHoliday } from "../../../forecast/holidays.ts";
import { type AutoForecastParams, FREQUENCIES } from "../../../forecast/settings.ts";
import { Checks, Input, type Option, optionsOf, Select } from "../../ui/fields.tsx";

type Params = Partial<AutoForecastParams>;

interface ForecastSettingsProps {
  params: Params;
  /** What the rows were found to need. */
  found?: Required<Pick<Params, "aggregate" | "gaps">> & { period: string };
  /** Those with no other part. */
  columns: string[];
  experiment: string;
  stem: string;
  onParams(change: Params): void;
  onExperiment(name: string): void;
}

const AGGREGATES = { sum: "Their sum", mean: "Their mean" };
const GAPS = { zero: "Zero", fill: "Filled in" };
const REGIONS = new Intl.DisplayNames("en", { type: "region" });
const HOLIDAYS = COUNTRIES.map((code) => [code, REGIONS.of(code)!] as const).toSorted((a, b) =>
  a[1].localeCompare(b[1]),
);
const PERIODS = FREQUENCIES.map((name): Option<typeof name> => [name, name[0].toUpperCase() + name.slice(1)]);

const isCountry = (text: string) => COUNTRIES.includes(text);
const daysIn = (text: string) => text.split(/[\s,;]+/).filter(Boolean);

export function ForecastSettings({
  params,
  found,
  columns,
  experiment,
  stem,
  onParams,
  onExperiment,
}: ForecastSettingsProps) {
  const { frequency, aggregate, gaps, holidays = [] } = params;
  const [countries, days] = [holidays.filter(isCountry), holidays.filter((text) => !isCountry(text))];
  const [dayText, setDayText] = useState(days.join(", "));
  const notADay = daysIn(dayText).find((text) => !isHoliday(text));
  const detect = (chosen?: string, words?: string) =>
    !chosen && words ? `Detect: ${words.toLowerCase()}` : "Detect";
  return (
    <details className="more-settings">
      <summary>More settings</summary>
      <div className="stack">
        <div className="typed-row">
          <Select<(typeof FREQUENCIES)[number] | "">
            label="Period"
            empty={detect(frequency, found?.period)}
            value={frequency}
            options={PERIODS}
            onChange={(name) => onParams({ frequency: name || undefined })}
          />
          {aggregate !== "count" && (
            <Select<keyof typeof AGGREGATES | "">
              label="A period's rows give"
              empty={detect(aggregate, found?.aggregate)}
              value={aggregate}
              options={optionsOf(AGGREGATES)}
              onChange={(how) => onParams({ aggregate: how || undefined })}
            />
          )}
          <Select<keyof typeof GAPS | "">
            label="A period with no rows is"
            empty={detect(gaps, found && GAPS[found.gaps])}
            value={gaps}
            options={optionsOf(GAPS)}
            onChange={(how) => onParams({ gaps: how || undefined })}
          />
          <Select
            label="Holidays"
            empty="None"
            value={countries[0]}
            options={HOLIDAYS}
            onChange={(code) => onParams({ holidays: [...(code ? [code] : []), ...days] })}
          />
          <Input
            label="Other special days"
            placeholder="2025-11-28, …"
            value={dayText}
            ref={(input) =>
              input?.setCustomValidity(notADay ? `Write "${notADay}" as a day, such as 2025-11-28.` : "")
            }
            onInvalid={({ currentTarget }) => (currentTarget.closest("details")!.open = true)}
            onChange={(text) => {
              setDayText(text);
              onParams({ holidays: [...countries, ...daysIn(text).filter(isHoliday)] });
            }}
          />
          <Input
            label="Seconds, at most"
            type="number"
            min={1}
            step="any"
            placeholder="60"
            value={params.timeLimitSeconds ?? ""}
            onChange={(text) => onParams({ timeLimitSeconds: text === "" ? undefined : Number(text) })}
          />
          <Input label="Experiment" placeholder={stem} value={experiment} onChange={onExperiment} />
        </div>
        {columns.length > 0 && aggregate !== "count" && (
          <div className="known-columns">
            <Checks
              label="Known in advance"
              options={columns}
              chosen={params.knownCols ?? []}
              onChange={(knownCols) => onParams({ knownCols })}
            />
            <p className="muted small">
              Such as a planned price. The table needs rows for the periods ahead, with these columns filled
              in and the value left empty.
            </p>
          </div>
        )}
      </div>
    </details>
  );
}

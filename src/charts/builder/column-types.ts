// A chart stores its columns' types, so that a changed type cannot silently turn a sum into a count.
import { kindOfName } from "../../profile/kinds.ts";
import { inWords } from "../../recipe/column-types.ts";
import type { Rename } from "../../recipe/renames.ts";
import type { Columns } from "../../recipe/spark-text.ts";
import { CHANNELS, type ChartSettings, ROLES } from "./settings.ts";

/** Adds each column's type to the settings. A type that is already stored is kept. */
export function withColumnTypes(settings: ChartSettings, columns: Columns): ChartSettings {
  const known = [...(settings.madeFor ?? []), ...columns];
  const madeFor = [...new Set(CHANNELS.map((channel) => settings[channel]))].flatMap((name) => {
    const column = known.find((other) => other.name === name);
    return column ? [{ name: column.name, type: column.type }] : [];
  });
  return { ...settings, madeFor };
}

/** A message about the first column whose new type would change the chart's meaning. */
export function changedType(settings: ChartSettings, columns: Columns): string | undefined {
  for (const channel of CHANNELS) {
    const role = ROLES[settings.type][channel];
    const [was, now] = [settings.madeFor ?? [], columns].map(
      (side) => side.find(({ name }) => name === settings[channel])?.type,
    );
    if (!role || !was || !now || kindOfName(was) === kindOfName(now)) continue;
    // Labels that became numbers or dates are still the same groups.
    if (
      role.measures
        ? settings.aggregate === "distinct" || settings.share?.test === "missing"
        : was === "string"
    )
      continue;
    return `"${settings[channel]}" held ${inWords(was)} when this chart was made, and now holds ${inWords(now)}.`;
  }
  return undefined;
}

export function renamedChart(settings: ChartSettings, rename: Rename): ChartSettings {
  const renamed = { ...settings };
  for (const channel of CHANNELS)
    if (settings[channel] !== undefined) renamed[channel] = rename(settings[channel]);
  renamed.madeFor &&= renamed.madeFor.map(({ name, type }) => ({ name: rename(name), type }));
  return renamed;
}

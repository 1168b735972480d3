import { analysis, KindlingError } from "../core/errors.ts";
import { requireText, requireThat } from "../core/options.ts";
import { notedEffect } from "./boundary.ts";
import { activeSession } from "./session-state.ts";
import { changeSetting, settingOf } from "./settings.ts";
import { sqlState } from "./sql-state.ts";

/** Spark's settings, which SQL's `SET` changes too. One that Kindling cannot honour is refused. */
export class RuntimeConfig {
  /**
   * Changes a setting until the notebook restarts.
   * @example
   * spark.conf.set("spark.sql.sources.partitionOverwriteMode", "static");
   * console.log(spark.conf.get("spark.sql.sources.partitionOverwriteMode"));
   */
  set(key: string, value: string | number | boolean): void {
    requireText(key, "A setting's name");
    requireThat(/^(string|number|boolean)$/.test(typeof value), key, "text, a number or a boolean", value);
    changeSetting(sqlState(activeSession()), key, String(value));
    notedEffect(this, "set", [key, value], undefined, { sets: key });
  }

  /** A setting's value. One that has none is an error, unless there is a `fallback`. */
  get(key: string, fallback?: string): string {
    requireText(key, "A setting's name");
    const state = sqlState(activeSession());
    const value = state.settings.get(key) ?? fallback ?? settingOf(state, key);
    if (value !== undefined) return value;
    throw new KindlingError(
      `The setting ${key} has no value. Set it, or give a fallback.`,
      analysis("SQL_CONF_NOT_FOUND"),
    );
  }

  /** Brings a setting back to its default. */
  unset(key: string): void {
    requireText(key, "A setting's name");
    changeSetting(sqlState(activeSession()), key);
    notedEffect(this, "unset", [key], undefined, { sets: key });
  }
}

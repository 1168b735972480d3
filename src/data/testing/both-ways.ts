import { messageOf } from "../../core/errors.ts";
import { DataFrame } from "../../api/index.ts";
import type { startSession } from "../../api/testing/session.ts";
import { scanAsSpark } from "../../frame/io/scan-as-spark.ts";
import { activeSession } from "../../frame/session-state.ts";
import { RANGE_BYTES } from "../ranges/cuts.ts";
import { parseSchemaText } from "../../frame/sql/parse-type.ts";

type TestSession = ReturnType<typeof startSession>;

/** Opens a file as PySpark's reader does. */
export function readAsSpark(
  path: string,
  options: Record<string, string>,
  schema?: string,
): Promise<DataFrame> {
  const read = {
    format: "csv",
    paths: [path],
    options,
    columns: schema ? parseSchemaText(schema) : undefined,
  } as const;
  return activeSession().aside(async (run) => new DataFrame(await scanAsSpark(read, run)));
}

/** All that a read shows, by the tokenizers alone and then in ranges of about `rangeBytes`. */
export async function readBothWays(session: TestSession, open: () => Promise<DataFrame>, rangeBytes: number) {
  const usual = { ...RANGE_BYTES };
  const read = async (least: number) => {
    Object.assign(RANGE_BYTES, { least, usual: rangeBytes });
    const { readings } = activeSession();
    readings.clear();
    session.outputs.splice(0);
    try {
      const frame = await open();
      const types = await frame.dtypes();
      // A JavaScript date would lose the microseconds.
      const columns = types.map(([name, type]) => {
        const quoted = `\`${name.replaceAll("`", "``")}\``;
        return type === "timestamp" ? `string(${quoted}) AS ${quoted}` : quoted;
      });
      const rows = await frame.selectExpr(...columns).collect();
      return { types, notices: session.texts("notice"), readings: [...readings.values()], rows };
    } catch (error) {
      return { error: messageOf(error) };
    } finally {
      Object.assign(RANGE_BYTES, usual);
    }
  };
  return { general: await read(Infinity), ranged: await read(0) };
}

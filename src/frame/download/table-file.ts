import { countOf, KindlingError } from "../../core/errors.ts";
import { distinctNames } from "../../data/merge-columns.ts";
import { formatNamed, type DownloadFormat } from "../formats/formats.ts";
import { withVectorsStored } from "../io/stored-vectors.ts";
import type { Plan } from "../plan/plan.ts";
import type { Run } from "../run.ts";

export interface TableFile {
  content: Blob;
  /** What the file holds differently from the table. */
  notices: string[];
}

/** The whole file is made in memory. */
const MAX_VALUES = 80_000_000;

/** All `count` rows of a plan as one file. */
export async function tableFile(
  plan: Plan,
  count: number,
  format: DownloadFormat,
  run: Run,
): Promise<TableFile> {
  const { fields } = await run.analyze(plan);
  if (fields.length === 0) throw new KindlingError("The table has no columns to download.");
  const download = formatNamed(format)!.download!;
  download.requireFits?.(count, fields.length);
  if (count * fields.length > MAX_VALUES) {
    throw new KindlingError(
      `One download holds ${countOf(Math.floor(MAX_VALUES / fields.length), "row")} of these columns, and there are ` +
        `${countOf(count, "row")}. Filter them, or save them as a table and download that.`,
    );
  }
  const notices: string[] = [];
  const notice = (text: string) => void notices.push(text);
  const names = distinctNames(
    fields.map(({ name }) => name),
    "the download",
    notice,
  );
  const { sql, fields: stored } = await run.select(await withVectorsStored(plan, run));
  const columns = stored.map(({ type }, at) => ({ id: `a${at}`, name: names[at], type }));
  const schema = fields.map(({ type }, at) => ({ name: names[at], type }));
  return { content: await download.file({ from: `(${sql})`, columns, schema }, run, count, notice), notices };
}

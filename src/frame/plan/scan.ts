import { FILE_NAME, fileNameSqlOf } from "../../data/partitions.ts";
import { ROW_ID } from "../../data/source.ts";
import { BIGINT, STRING } from "../../data/types.ts";
import { newFieldId } from "../expr/scope.ts";
import { targetOf } from "../handle.ts";
import { selectFrom, SQL, type Query } from "./fragment.ts";
import type { PlanOf } from "./plan.ts";
import type { Step } from "./relation.ts";

export function scanStep({ source, columns }: PlanOf<"scan">): Step {
  const fields = columns.map((column) => ({ ...column, id: newFieldId() }));
  const indexOf = (id: string) => fields.findIndex((field) => field.id === id);
  const fileNameSql = fileNameSqlOf(targetOf(source));
  const fileName = { id: newFieldId(), name: FILE_NAME, type: STRING };
  return {
    fields,
    hidden: fileNameSql ? [fileName] : [],
    epoch: 0,
    query({ columns: wanted, firstRows, limits = [], streaming }) {
      const request = {
        columns: fields.flatMap(({ id }, index) => (wanted.has(id) ? [{ index, as: id }] : [])),
        limits: limits
          .map(({ id, ...range }) => ({ column: indexOf(id), ...range }))
          .filter(({ column }) => column >= 0),
        firstRows,
      };
      const rows: Query = { kind: "scan", source, request, streaming };
      return wanted.has(fileName.id) ? selectFrom(["*", `${fileNameSql!()} AS ${fileName.id}`], rows) : rows;
    },
  };
}

export const rangeRows = ({ start, end, step }: PlanOf<"range">) =>
  Math.max(0, Math.ceil((end - start) / step));

export function rangeStep(plan: PlanOf<"range">): Step {
  const [id, rows] = [newFieldId(), rangeRows(plan)];
  const list = `${plan.start} + range * ${plan.step} AS ${id}, range AS ${ROW_ID}`;
  return {
    fields: [{ id, name: "id", type: BIGINT, nullable: false }],
    hidden: [],
    epoch: 0,
    query({ streaming, firstRows }) {
      // A range takes no memory itself, but what is computed from it may.
      const isStreamed = streaming?.bytesAddedPerRow && firstRows === undefined;
      const bounds: Query = isStreamed ? { kind: "range", rows, streaming } : String(rows);
      return SQL`SELECT ${list} FROM range(${bounds})`;
    },
  };
}

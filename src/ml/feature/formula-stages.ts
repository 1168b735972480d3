import * as v from "valibot";
import { renamePart, type VectorType } from "../../data/vector-type.ts";
import type { Field } from "../../frame/expr/scope.ts";
import type { Plan } from "../../frame/plan/plan.ts";
import { defineColumn, requireVector } from "../columns.ts";
import { kindOf } from "../params.ts";
import { SAVED_STRING, savedArray, savedMap } from "../persistence/data-types.ts";
import { registerLoader } from "../persistence/load.ts";
import type { StageWriter } from "../persistence/save.ts";
import { Transformer } from "../stage.ts";

// Spark's RFormula ends its inner pipeline with these two, and its saved models name them. They change no value in a row.

const REWRITER = kindOf("feature.VectorAttributeRewriter", {});
const PRUNER = kindOf("feature.ColumnPruner", {});

const retyped = defineColumn("retypeVector", (vector, _scope, type: VectorType) => ({ ...vector, type }));

/** Names the features after the user's columns, in place of the scratch ones that they passed through. */
export class VectorAttributeRewriter extends Transformer {
  constructor(
    private readonly vectorCol: string,
    private readonly prefixesToRewrite: ReadonlyMap<string, string>,
    uid?: string,
  ) {
    super(REWRITER, {}, uid);
  }

  override rowOperations = () => [];

  override extend(input: Plan, fields: readonly Field[]): Plan {
    const type = requireVector(fields, this.vectorCol, "RFormula's featuresCol");
    const rename = (name: string) =>
      [...this.prefixesToRewrite].reduce((text, [from, to]) => text.replaceAll(from, () => to), name);
    const parts = type.parts.map((part) => renamePart(part, rename));
    const value = retyped(this.vectorCol, { ...type, parts });
    return { kind: "withColumns", input, columns: [{ name: this.vectorCol, value }] };
  }

  override async writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this);
    const { vectorCol, prefixesToRewrite } = this;
    await writer.data(
      { vectorCol: SAVED_STRING, prefixesToRewrite: savedMap(SAVED_STRING, SAVED_STRING) },
      { vectorCol, prefixesToRewrite },
    );
  }
}

/** Drops the scratch columns. */
export class ColumnPruner extends Transformer {
  constructor(
    private readonly columnsToPrune: readonly string[],
    uid?: string,
  ) {
    super(PRUNER, {}, uid);
  }

  override rowOperations = () => [];

  override extend(input: Plan): Plan {
    return { kind: "drop", input, names: this.columnsToPrune };
  }

  override async writeTo(writer: StageWriter): Promise<void> {
    writer.metadata(this);
    await writer.data({ columnsToPrune: savedArray(SAVED_STRING) }, { columnsToPrune: this.columnsToPrune });
  }
}

registerLoader(REWRITER, async (reader) => {
  const data = await reader.data(
    v.object({ vectorCol: v.string(), prefixesToRewrite: v.map(v.string(), v.string()) }),
  );
  return new VectorAttributeRewriter(data.vectorCol, data.prefixesToRewrite, reader.uid);
});
registerLoader(PRUNER, async (reader) => {
  const { columnsToPrune } = await reader.data(v.object({ columnsToPrune: v.array(v.string()) }));
  return new ColumnPruner(columnsToPrune, reader.uid);
});

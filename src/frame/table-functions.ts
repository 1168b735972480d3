import { noted } from "./boundary.ts";
import { valueExpr, type Column, type ColumnOrValue } from "./column.ts";
import { DataFrame } from "./data-frame.ts";
import { call } from "./expr/expression.ts";
import { inSession } from "./plan/dialects.ts";
import { ONE_ROW, select } from "./plan/plan.ts";

/** The functions that make a table, of constants or, in `lateralJoin`, of the columns that `outer()` marks. */
export class TableValuedFunction {
  /**
   * A row for each item of an array or map.
   * @example
   * await spark.tvf.explode(F.array(lit(3), lit(1))).show();
   */
  explode(collection: Column): DataFrame {
    return this.table("explode", [collection]);
  }

  /** As `explode`, but with a row of nulls where there are no items. */
  explode_outer(collection: Column): DataFrame {
    return this.table("explode_outer", [collection]);
  }

  /** As `explode`, with each item's place from 0. */
  posexplode(collection: Column): DataFrame {
    return this.table("posexplode", [collection]);
  }

  /** As `posexplode`, but with a row of nulls where there are no items. */
  posexplode_outer(collection: Column): DataFrame {
    return this.table("posexplode_outer", [collection]);
  }

  /** A row for each struct of an array, with a column for each field. */
  inline(input: Column): DataFrame {
    return this.table("inline", [input]);
  }

  /** As `inline`, but with a row of nulls where there are no items. */
  inline_outer(input: Column): DataFrame {
    return this.table("inline_outer", [input]);
  }

  /** One row, with a column for each of these members of a JSON object. */
  json_tuple(input: Column, ...fields: Column[]): DataFrame {
    return this.table("json_tuple", [input, ...fields]);
  }

  /** Deals the values into `n` rows. */
  stack(n: Column, ...fields: Column[]): DataFrame {
    return this.table("stack", [n, ...fields]);
  }

  private table(name: string, args: ColumnOrValue[]): DataFrame {
    return noted(
      this,
      name,
      args,
      new DataFrame(inSession(select(ONE_ROW, [call(name, ...args.map(valueExpr))]))),
    );
  }
}

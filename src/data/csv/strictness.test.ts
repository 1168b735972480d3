// Which rows and spaces stay is as Spark's guide to its CSV options has it.
import { writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { spark } from "../../api/index.ts";
import { useSession } from "../../api/testing/session.ts";

const session = useSession();
let files = 0;

async function read(content: string, options = {}, ending = "csv") {
  const name = `${files++}.${ending}`;
  writeFileSync(session.path(name), content);
  const frame = await (ending === "csv" ? spark.read.csv(name, options) : spark.read.json(name, options));
  return (await frame.collect()).map((row) => Object.values(row));
}

const UNEVEN = "town,riders\nOslo,1\nRome\nBern,3,extra\nRiga,\n";
const MISTYPED = "Oslo,1\nRome,two\nBern,2.5\nRiga,\n";
const schema = "town STRING, riders INT";
const WELL_FORMED = [
  ["Oslo", 1],
  ["Riga", null],
];

describe("the mode", () => {
  test("PERMISSIVE keeps every row", async () => {
    expect(await read(UNEVEN, { header: true, mode: "PERMISSIVE" })).toHaveLength(4);
    expect(await read(MISTYPED, { schema, mode: "PERMISSIVE" })).toHaveLength(4);
  });

  test("DROPMALFORMED leaves out uneven rows, and counts them", async () => {
    expect(await read(UNEVEN, { header: true, mode: "dropMalformed" })).toEqual(WELL_FORMED);
    expect(session.texts("notice")).toEqual([expect.stringMatching(/^Dropped 2 rows .* from line 3 on/)]);
  });

  test("DROPMALFORMED leaves out rows that do not fit the schema, and counts them", async () => {
    expect(await read(MISTYPED, { schema, mode: "DROPMALFORMED" })).toEqual(WELL_FORMED);
    expect(session.texts("notice")).toEqual([expect.stringContaining("in 2 rows. Such rows are dropped.")]);
  });

  test.each(["Rome", "Rome,2,extra"])("DROPMALFORMED judges a first row %s by the schema", async (first) => {
    const options = { schema, header: false, mode: "DROPMALFORMED" };
    expect(await read(`${first}\nOslo,1\nRiga,\n`, options)).toEqual(WELL_FORMED);
  });

  test("DROPMALFORMED may leave no rows", async () => {
    expect(await read("town,riders\nOslo\n", { header: true, skipFooter: 0, mode: "DROPMALFORMED" })).toEqual(
      [],
    );
    expect(session.texts("notice")).toEqual([expect.stringMatching(/^Dropped 1 row /)]);
  });

  test("FAILFAST names the line or the column, and passes a sound file", async () => {
    const mode = "FAILFAST";
    await expect(read(UNEVEN, { mode })).rejects.toThrow(/Line 3 of .* has 1 cell, not 2/);
    await expect(read("a,b,c\n1,2,3\n4,5,6\n7,8,9\nEnd of report\n", { mode })).rejects.toThrow("Line 5");
    await expect(read(MISTYPED, { schema, mode })).rejects.toThrow('"riders" is not int in 2 rows');
    expect(await read("Oslo,1\n\nRiga,\n", { schema, mode })).toEqual(WELL_FORMED);
  });

  test("is refused when it is unknown", async () => {
    await expect(read(UNEVEN, { mode: "lenient" })).rejects.toThrow('"DROPMALFORMED" or "FAILFAST"');
  });
});

test.each([
  [true, true, ["Oslo", " Rome ", null]],
  [true, false, ["Oslo\t ", " Rome ", null]],
  [false, true, [" Oslo", " Rome ", null]],
  [false, false, [" Oslo\t ", " Rome ", "  "]],
])("ignoring leading white space: %s, and trailing: %s", async (leading, trailing, towns) => {
  const options = { header: true, ignoreLeadingWhiteSpace: leading, ignoreTrailingWhiteSpace: trailing };
  const rows = await read('id, town\n1, Oslo\t \n2," Rome "\n3,  \n', options);
  expect(rows.map(([, town]) => town)).toEqual(towns);
});

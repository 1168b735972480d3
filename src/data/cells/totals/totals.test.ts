import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CsvFile } from "../../csv/csv-file.ts";
import { seekableInput } from "../../input.ts";
import { SheetTable } from "../sheet-table.ts";

/** The lines that are taken for totals, and the one that the user would be asked about. */
async function totalsOf(lines: readonly string[]) {
  const bytes = new TextEncoder().encode(lines.join("\n"));
  const size = bytes.length;
  const input = seekableInput(
    "a.csv",
    { path: "a.csv", size, modified: 0, version: "1" },
    { size, read: async ({ offset, length }) => bytes.slice(offset, offset + length) },
  );
  const table = new SheetTable(await CsvFile.open(input, {}), { header: true }, () => undefined);
  for await (const _ of table.survey(undefined, table.file.blocks()));
  return { lines: table.totals!.rows.map(({ line }) => line), doubtful: table.totals!.doubtful?.line };
}

/** A star marks each total. */
async function check(marked: readonly string[]): Promise<void> {
  const { lines } = await totalsOf(marked.map((line) => line.replace(/^\*/, "")));
  expect(lines).toEqual(marked.flatMap((line, at) => (line.startsWith("*") ? at + 1 : [])));
}

describe("totals are found by their arithmetic", () => {
  test.each([
    [
      "in any language",
      "sklep;sztuk;kwota|Łódź;14;1 310,40|Opole;9;720,15|Radom;31;2 004,00|*Razem;54;4 034,55",
    ],
    ["in one column", "shop,sales|North,121|South,94|East,133|*All shops,348"],
    ["in round figures, where the label agrees", "shop,sales|North,10|South,20|East,30|*Total,60"],
    ["in two small rows, where the label agrees", "Ort;Menge|Ulm;1|Hof;2|*Gesamtergebnis;3"],
    ["with no label", "shop,sales|North,10|South,20|*,30"],
    ["with a word among dates", "day,sales|2025-03-13,10|2025-03-14,20|2025-03-15,30|*Month,60"],
    ["with a caption", "shop,sales|North,10|South,20|East,30|*Yhteensä:,60"],
    ["with money", 'shop,net|A,"$1,200.50"|B,($35.00)|C,$410.25|*Sum,"$1,575.75"'],
    ["with points for thousands", "Ort;Menge|Ulm;1.234|Hof;950|Aue;12.000|*Alle;14.184"],
    ["with rounding", "shop,net,share|A,10.33,33%|B,10.33,33%|C,10.33,33%|*All,31.00,100%"],
    ["with rounded thousands", "land,people|A,8312|B,1207|C,5531|D,977|*All,16028"],
    [
      "beside a mean and a ratio",
      "shop,units,price,margin|A,12,4.50,31%|B,7,6.10,22%|C,23,5.00,40%|*All,42,5.20,34%",
    ],
    ["before a mean", "shop,units|A,121|B,94|C,133|*Sum,348|*Mean,116"],
    ["after a mean", "shop,units|A,121|B,94|C,133|*Mean,116|*Sum,348"],
    ["above the rows", "shop,units,net|*All,42,463.75|A,12,120.50|B,7,83.25|C,23,260.00"],
    [
      "before notes",
      "shop,units,net|A,12,120.50|B,7,83.25|C,23,260.00|*All,42,463.75|Provisional|Printed,2025-03-31",
    ],
    ["around a tax", "item,net|Nails,120.50|Glue,83.25|Wood,260.00|*Net,463.75|VAT,92.75|*Gross,556.50"],
    ["of hours", "who,hours|Ann,7:30|Bo,8:15|Cy,6:50|*All,22:35"],
    ["with a row number", "no,shop,net|1,A,120.50|2,B,83.25|3,C,260.00|*4,All,463.75"],
    ["below a firm called Total", "firm,sales|Shell,381|Total,263|BP,241|*Total,885"],
    ["in groups", "land,shop,net|DE,Ulm,10|DE,Hof,20|*DE,,30|AT,Linz,5|AT,Graz,7|*AT,,12|*,,42"],
    [
      "in groups of one row",
      "land,shop,net|LU,Esch,9|*Sum,,9|DE,Ulm,11|DE,Hof,20|*Sum,,31|AT,Linz,5|*Sum,,5|*All,,45",
    ],
    [
      "where a group of one row has none",
      "land,shop,net|DE,Ulm,11|DE,Hof,20|*Sum,,31|LU,Esch,9|AT,Linz,15|AT,Graz,8|*Sum,,23|*All,,63",
    ],
    [
      "in groups that only a word marks",
      "shop,net|Ulm,10|Hof,20|*Nord Ergebnis,30|Linz,5|*Ost Ergebnis,5|Graz,7|Wels,16|*Süd Ergebnis,23|*Gesamt,58",
    ],
    ["in Japanese groups", "店,売上|上野,120|渋谷,85|*東京小計,205|梅田,64|難波,97|*大阪小計,161|*総計,366"],
    ["above their groups", "land,shop,net|*DE,,31|DE,Ulm,11|DE,Hof,20|*AT,,23|AT,Linz,15|AT,Graz,8"],
    [
      "above their groups and below them all",
      "land,shop,net|*DE,,31|DE,Ulm,11|DE,Hof,20|*AT,,23|AT,Linz,15|AT,Graz,8|*All,,54",
    ],
    [
      "below their groups and above them all",
      "land,shop,net|*All,,54|DE,Ulm,11|DE,Hof,20|*DE,,31|AT,Linz,15|AT,Graz,8|*AT,,23",
    ],
    ["in one group", "land,shop,net|DE,Ulm,11|DE,Hof,20|DE,Aue,8|*DE,,39|*All,,39"],
    [
      "of days",
      "day,shop,net|2025-03-01,A,12.55|2025-03-01,B,30.21|*2025-03-01,Day,42.76|2025-03-02,A,8.13|2025-03-02,B,77.40|*2025-03-02,Day,85.53",
    ],
    ["under headings", "shop,net|North,|Ulm,110|Hof,203|*Sum,313|South,|Linz,151|Graz,87|*Sum,238"],
  ])("%s", (_, table) => check(table.split("|")));

  test("in nested groups of any size", async () => {
    const cents = fc.integer({ min: 100, max: 500_000 });
    const groups = <T>(item: fc.Arbitrary<T>, minLength: number) =>
      fc.array(item, { minLength, maxLength: 4 });
    const money = (amounts: number[]) => (amounts.reduce((a, b) => a + b) / 100).toFixed(2);
    const property = fc.asyncProperty(groups(groups(groups(cents, 1), 1), 2), (lands) =>
      check([
        "land,town,shop,net",
        ...lands.flatMap((towns, land) => [
          ...towns.flatMap((shops, town) => [
            ...shops.map((net, shop) => `l${land},t${town},s${shop},${money([net])}`),
            `*l${land},t${town},,${money(shops)}`,
          ]),
          `*l${land},,,${money(towns.flat())}`,
        ]),
        `*,,,${money(lands.flat(2))}`,
      ]),
    );
    await fc.assert(property, { seed: 15, numRuns: 100 });
  });

  test("at either end of a long table, and all through one", async () => {
    const amounts = Array.from({ length: 12_000 }, (_, at) => (at * 7919) % 1000);
    const sum = (some: number[]) => some.reduce((a, b) => a + b);
    const rows = amounts.map((amount) => `shop,${amount}`);
    await check(["shop,net", ...rows, `*all,${sum(amounts)}`]);
    await check(["shop,net", `*all,${sum(amounts)}`, ...rows]);
    for (const size of [10, 3000]) {
      const grouped = rows.flatMap((row, at) =>
        (at + 1) % size === 0 ? [row, `*,${sum(amounts.slice(at + 1 - size, at + 1))}`] : row,
      );
      await check(["shop,net", ...grouped, `*,${sum(amounts)}`]);
    }
  });
});

describe("real rows stay", () => {
  test.each([
    ["a firm called Total", "firm,sales,staff|Shell,381,103|BP,241,87|Total,263,101"],
    ["a firm called Total, with one coincidence", "firm,plants,staff|Shell,2,103|BP,3,87|Total,5,101"],
    ["a repeat of a huge mark", "site,depth|a,12.5|b,1e20|c,7.25|d,3.5|e,1e20"],
    ["a repeat of the one large figure", "shop,visits|a,1|b,250000|c,1|d,0|e,250000"],
    ["tiny figures", "gene,p|a,1.2345e-12|b,7.7713e-14|c,3.1906e-13|d,5.5127e-15|e,9.0431e-11"],
    ["1, 2, 3", "id,name,note|1,Ann,new|2,Bo,old|3,Cy,"],
    ["1, 2, 3 twice", "id,shop,units,price|1,A,2,1.5|2,B,3,2.25|3,C,5,1.75"],
    ["10, 20, 30", "size,price|S,10|M,20|L,30"],
    ["zeros", "shop,a,b,c|A,0,0,0|B,0,4,0|C,0,0,0|,0,4,0"],
    ["doubling", `size,bytes|${Array.from({ length: 14 }, (_, at) => `s${at},${2 ** at}`).join("|")}`],
    ["Fibonacci's numbers", "name,n|a,1|b,1|c,2|d,3|e,5|f,8|g,13|h,21"],
    ["a running balance", "what,amount,balance|In,100.50,100.50|In,20.25,120.75|Out,-120.75,0"],
    ["repeated rows", "shop,net|A,120.55|A,120.55|B,87.31|B,87.31|C,19.99|C,19.99"],
    [
      "payments of the charges above them",
      "day,what,net|2025-03-01,Fee,12.55|2025-03-04,Fee,30.21|2025-03-09,Paid,42.76|2025-04-01,Fee,8.13|2025-04-03,Fee,77.40|2025-04-08,Paid,85.53",
    ],
    ["multiples of a price", "who,paid|Ann,19.99|Bo,39.98|Cy,59.97"],
  ])("%s", (_, table) => check(table.split("|")));

  test("a total that may be a coincidence, or does not add up, is kept and asked about", async () => {
    expect(await totalsOf("shop,net|North,10|South,20|East,30|West,60".split("|"))).toEqual({
      lines: [],
      doubtful: 5,
    });
    expect(await totalsOf("shop,net|North,110|South,120|East,130|,395".split("|"))).toEqual({
      lines: [],
      doubtful: 5,
    });
  });

  test("in random tables of small numbers, zeros and gaps", async () => {
    const figure = fc.oneof(
      fc.constant(0),
      fc.nat(3),
      fc.nat(12),
      fc.nat(9).map((tens) => 10 * tens),
    );
    const tables = fc
      .integer({ min: 1, max: 5 })
      .chain((columns) =>
        fc.array(
          fc.tuple(
            fc.constantFrom("North", "South", "Total", "East"),
            fc.option(fc.constantFrom("new", "old"), { freq: 4 }),
            fc.array(fc.option(figure, { freq: 20 }), { minLength: columns, maxLength: columns }),
          ),
          { minLength: 2, maxLength: 40, size: "max" },
        ),
      );
    const property = fc.asyncProperty(tables, (rows) =>
      check([
        ["shop", "note", ...rows[0][2].map((_, at) => `n${at}`)].join(),
        ...rows.map((row) => row.flat().join()),
      ]),
    );
    await fc.assert(property, { seed: 15, numRuns: 1000 });
  });
});

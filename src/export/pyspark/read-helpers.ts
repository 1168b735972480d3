// Python for the reads that Spark has no single call for. It uses DataFrames alone, so it runs on Spark Connect too.
import type { Helper } from "./code.ts";
import { FUNCTIONS, helper, imported } from "./python.ts";

const BACKTICK = "`";

const LIST_FILES: Helper = {
  name: "list_files",
  source: `def list_files(paths, partitions, base_path):
    """A row for each file, with the columns that its folders' names hold."""
    schema = "path string, modificationTime timestamp, length long, content binary"
    options = {"basePath": base_path} if base_path else {}
    return spark.read.load(paths, "binaryFile", f"{schema}, {partitions}" if partitions else schema, **options)`,
};

export const READ_BY_NAME: Helper = {
  name: "read_by_name",
  uses: [imported("functools", "reduce"), imported("re", "sub"), FUNCTIONS, helper(LIST_FILES)],
  source: String.raw`def read_by_name(paths, stored=(), partitions=None, basePath=None, **options):
    """Reads files whose columns differ, and matches the columns by name."""
    files = list_files(paths, partitions, basePath).drop("modificationTime", "length", "content")

    def read(file):
        path = sub(r"[*?\[\]{}\\]", r"\\\g<0>", file["path"])
        folders = {name: F.lit(file[name]) for name in files.columns[1:]}
        for names, schema, conversions in stored:
            if file["path"].endswith(tuple(f"/{name}" for name in names)):
                return spark.read.load(path, schema=schema, **options).withColumns({**conversions, **folders})
        frame = spark.read.load(path, **options)
        return frame.withColumns(folders) if folders else frame

    frames = map(read, files.orderBy("path").collect())
    rows = reduce(lambda a, b: a.unionByName(b, allowMissingColumns=True), frames)
    folders_last = sorted(rows.columns, key=lambda name: name in files.columns[1:])
    return rows.select(["${BACKTICK}" + name.replace("${BACKTICK}", "${BACKTICK}${BACKTICK}") + "${BACKTICK}" for name in folders_last])`,
};

const ANOTHER_FILE = "is not the file whose subtotals were found. Take them out of it, and export again.";

export const READ_TABLE: Helper = {
  name: "read_table",
  uses: [
    imported("gzip", "decompress"),
    imported("re", "split"),
    imported("csv", "reader"),
    FUNCTIONS,
    helper(LIST_FILES),
  ],
  source: String.raw`def read_table(
    paths, schema, encoding, skip_rows, skip_footer, header, names=None, totals=(), partitions=None, basePath=None, **options
):
    """Reads CSV files without their titles, totals and notes. One task reads a whole file."""
    sep, quote, comment = options.get("sep", ","), options.get("quote") or '"', options.get("comment")

    @F.udf("array<string>")
    def lines_of(path, content):
        text = (decompress(content) if path.endswith(".gz") else content).decode(encoding)
        lines = list(enumerate(split(r"\r\n|\r|\n", text.lstrip("\ufeff")), 1))
        filled = [(number, line) for number, line in lines if line.strip(" \t,;|")]
        for name, numbers, last_line in totals:
            if path.endswith(name):
                if last_line not in (filled[-1][0], max(number for number, line in lines if line.strip())):
                    raise ValueError(f"{path} ${ANOTHER_FILE}")
                filled = [(number, line) for number, line in filled if number not in numbers]
        lines = [line for number, line in filled if number > skip_rows and not (comment and line.startswith(comment))]
        lines = lines[: len(lines) - skip_footer]
        if names is None:
            return lines[header:]
        first, *rows = reader(lines, delimiter=sep, quotechar=quote)
        rows = [dict(zip(map(str.strip, first), row)) for row in rows]
        escaped = options.get("escape", "\\") + quote
        return [sep.join(quote + row[name].replace(quote, escaped) + quote if row.get(name) else "" for name in names) for row in rows]

    drops = options.get("mode", "").upper() == "DROPMALFORMED"
    if drops:
        schema, options = f"{schema}, _corrupt_record string", {**options, "mode": "PERMISSIVE"}
    files = list_files(paths, partitions, basePath)
    folders = files.columns[4:]
    lines = files.select(F.explode(lines_of("path", "content")).alias("_line"), *folders)
    rows = lines.select(F.inline(F.array(F.from_csv("_line", schema, options))), *folders)
    return rows.filter("_corrupt_record IS NULL").drop("_corrupt_record") if drops else rows`,
};

export const SAME_SHEET: Helper = {
  name: "same_sheet",
  uses: [imported("pandas", "read_excel")],
  source: `def same_sheet(path, sheet_name, last_row):
    """The path, if its sheet ends where it did when its subtotals were found."""
    if len(read_excel(path, sheet_name=sheet_name, header=None)) != last_row:
        raise ValueError(f"{path} ${ANOTHER_FILE}")
    return path`,
};

export const WITH_MERGED_LABELS: Helper = {
  name: "with_merged_labels",
  uses: [imported("openpyxl", "load_workbook")],
  source: `def with_merged_labels(path, sheet_name, columns):
    """The workbook, with each label that is merged down one of these columns copied to all its rows."""
    book = load_workbook(path, data_only=True)
    sheet = book[sheet_name]
    for cells in [own for own in sheet.merged_cells.ranges if own.min_col in columns]:
        sheet.unmerge_cells(cells.coord)
        for row in range(cells.min_row + 1, cells.max_row + 1):
            sheet.cell(row, cells.min_col).value = sheet.cell(cells.min_row, cells.min_col).value
    return book`,
};

/** For .xls and .ods, which openpyxl does not open. */
export const WITH_LABELS_FILLED: Helper = {
  name: "with_labels_filled",
  uses: [imported("io", "BytesIO"), imported("pandas", "read_excel")],
  source: `def with_labels_filled(path, sheet_name, labels):
    """The sheet as .xlsx, with the label in each (column, first row, last row) copied down."""
    cells = read_excel(path, sheet_name=sheet_name, header=None, dtype=object, keep_default_na=False)
    for column, first, last in labels:
        cells.iloc[first:last, column] = cells.iloc[first - 1, column]
    book = BytesIO()
    cells.to_excel(book, sheet_name=sheet_name, header=False, index=False)
    return book`,
};

export const FROM_UTF8_ESCAPES: Helper = {
  name: "from_utf8_escapes",
  uses: [FUNCTIONS],
  source: String.raw`def from_utf8_escapes(column):
    """Spark reads each %xx in a folder's name as a character, where pyarrow and Polars mean a byte of UTF-8."""
    is_bytes = column.rlike(r"^([\x00-\x7f]|[\xc2-\xf4][\x80-\xbf]{1,3})+$")
    return F.when(is_bytes, F.decode(F.encode(column, "ISO-8859-1"), "UTF-8")).otherwise(column)`,
};

// The label of the control that sets each of the library's options.

/** The readers' options, under "Change" on the Data screen. */
export const READING_LABELS = {
  format: "Format",
  encoding: "Encoding",
  sep: "Separator",
  quote: "Quotes",
  header: "First row",
  skipRows: "Rows to skip above",
  skipFooter: "Rows to skip below",
  keepTotals: "Totals",
  inferSchema: "Types",
  decimal: "Decimal mark",
  nullValue: "Marks for missing",
  dayFirst: "Order in dates",
  dateFormat: "Date pattern",
  timestampFormat: "Time pattern",
  sheet: "Sheet",
  member: "File",
};

/** The choice that stands for an option's value. */
export const READING_CHOICES: Record<string, string> = {
  'quote ""': "None",
  "header true": "Names",
  "header false": "Data",
  "keepTotals true": "Keep",
  "keepTotals false": "Leave out",
  "inferSchema false": "All text",
  'decimal "."': "Point",
  'decimal ","': "Comma",
  "dayFirst true": "Day first",
  "dayFirst false": "Month first",
};

/** The parameters of searches and forecasts, as messages spell them. */
export const SEARCH_LABELS: Record<string, string> = {
  "AutoForecast's labelCol": "Value",
  "AutoForecast's timeCol": "Time",
  "AutoForecast's seriesCols": "A series for each",
  "AutoForecast's knownCols": "Known in advance",
  labelCol: "Column to predict",
  timeLimitSeconds: "Seconds, at most",
  trialTimeLimitSeconds: "Seconds for a trial",
  maxTrials: "Trials, at most",
  numFolds: "Folds",
  timeCol: "Split by time",
  groupCol: "Split by group",
  weightCol: "Weights",
  validationFrame: "Validation table",
  minClassRows: "Least rows of a class",
  numberCols: "A number",
  categoryCols: "A category",
  dateCols: "A date",
  textCols: "Text",
  excludeCols: "Not used",
};

const ON_DATA = "on the Data screen";

/** Advice that only code can follow, and what to do instead on a screen. */
export const ADVICE: [code: RegExp, screen: string][] = [
  // Reading a file.
  [/, or give a "(?:date|timestamp)Format"/, ""],
  [/give a "dateFormat"/, 'set the "dateFormat" option'],
  [/(set the "member" option) to a name or a glob/, "$1"],
  [/ To read it as one row, use spark\.read\.json\./, ""],
  [/Read it with spark\.read\.\S+\./, 'Change the "format" option.'],
  [/read it with spark\.read\.csv\./, 'set the "format" option to "CSV".'],
  [/with spark\.read\.format\("delta"\)\.load, and/, "and"],
  [/, or read an earlier version with versionAsOf/, ""],
  [/For the week, use weekofyear\(\)\./, "A pattern cannot hold the week."],

  // Memory.
  [/or free memory with unpersist\(\) or spark\.stop\(\)/, "or restart the notebooks that you are not using"],
  [
    /Train on a sample, as in df\.sample\(0\.1\), use fewer features, or free cached DataFrames with unpersist\(\)/,
    `Use fewer columns, or fewer rows with a step ${ON_DATA}`,
  ],
  [/Use a sample, as in df\.sample\(0\.1\), or fewer features/, "Use fewer rows or columns"],

  // Charts and searches.
  [/: count\(\) the rows after each step to find it/, ""],
  [/ Get the numbers from MulticlassClassificationEvaluator's confusionMatrix\./, ""],
  [/Search with explain: true/, 'Search again with "Work out importances" ticked'],
  [/set split: "random"/, 'set "Split by time" to "Never"'],
  [
    /validationFrame takes the place of folds\. Leave out one of validationFrame and numFolds/,
    'A validation table takes the place of folds. Clear "Folds", or set "Validation table" to "None"',
  ],
  [
    /can be split by timeCol or by groupCol, but not by both\. Choose one/,
    'can take "Split by time" or "Split by group", but not both. Choose one',
  ],
  [/Index it with StringIndexer, or cast it|Use cast\("double"\)/, `Change its type ${ON_DATA}`],
  [/Cast it, or choose classification/, `Change its type ${ON_DATA}, or set "Predict" to "A class"`],
  [/make it a number and choose regression/, `make it a number ${ON_DATA} and set "Predict" to "A number"`],
  [/Drop it first, or choose another output column/, `Rename or drop it ${ON_DATA}`],
  [/check the filters before the search/, "check the table's steps"],

  // Decisions.
  [/Say with className which class is a success/, 'Choose the class under "A success is"'],
  [/ Give its model and rows that it has not seen to profitCurve or errorsBySegment\./, ""],
  [/ Leave out className\./, ""],
  [/ Raise the option explain for more\./, ""],

  // Forecasts.
  [/(c)hoose a (shorter|longer) period/i, '$1hoose a $2 "Period" under More settings'],
  [/Leave the frequency out/, 'Set "Period" to "Detect"'],
  [/Leave the holidays out/, 'Set "Holidays" to "None"'],
  [/(c)hoose a column of dates/i, '$1hoose for "Time" a column of dates'],
  [/Choose another column, or count the rows/, 'Choose another "Value", or "The number of rows"'],
  [/forecast without that column/, 'untick it under "Known in advance"'],
  [
    /Name them by fewer columns, or filter the rows/,
    `Change "A series for each", or filter the rows ${ON_DATA}`,
  ],
  [/Check the columns, and the filters before the fit/, 'Check "Time" and "Value", and the table\'s steps'],
  [/Change the column's type to a date first/, `Change the column's type to a date ${ON_DATA}`],
  [/Rename yours first/, `Rename yours ${ON_DATA}`],
  [/ Choose another with the option series\./, ""],
];

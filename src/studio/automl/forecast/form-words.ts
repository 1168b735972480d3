import { inScreenWords } from "../../data/reading/describe-reading.ts";

const WORDS: [RegExp, string][] = [
  [/(c)hoose a (shorter|longer) period/i, '$1hoose a $2 "Period" under More settings'],
  [/Leave the frequency out/, 'Set "Period" to "Detect"'],
  [/Leave the holidays out/, 'Set "Holidays" to "None"'],
  [/(c)hoose a column of dates/i, '$1hoose for "Time" a column of dates'],
  [/Choose another column, or count the rows/, 'Choose another "Value", or "The number of rows"'],
  [/forecast without that column/, 'untick it under "Known in advance"'],
  [
    /Name them by fewer columns, or filter the rows/,
    'Change "A series for each", or filter the rows on the Data screen',
  ],
  [/Check the columns, and the filters before the fit/, 'Check "Time" and "Value", and the table\'s steps'],
  [/Change the column's type to a date first/, "Change the column's type to a date on the Data screen"],
  [/Rename yours first/, "Rename yours on the Data screen"],
];

/** The library's message, naming the form's controls. */
export function inFormWords(message: string): string {
  return WORDS.reduce((text, [pattern, words]) => text.replace(pattern, words), inScreenWords(message));
}

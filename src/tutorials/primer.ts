import { code, sql, text, type Lesson } from "./lesson.ts";

export const primer: Lesson = {
  id: "primer",
  title: "Notebooks in five minutes",
  summary: "Cells, names, small functions and await: all the TypeScript that the lessons use.",
  minutes: 5,
  topics: ["Cells", "const", "Arrow functions", "await"],
  fileName: "Notebooks in five minutes.ipynb",
  exercises: ["primer-const", "primer-arrow", "primer-await"],
  cells: [
    text(`
# Notebooks in five minutes

A notebook is a page of **cells**. Some hold text, like this one, and some hold code. Click the cell below and press
**Shift + Enter** to run it. The value of its last line appears underneath.

This copy is your own, so change whatever you like. You can always reset it from Learn.`),
    code(`2.5 + 4 * 2.5`),
    text(`
## Names

\`const\` gives a value a name. Later cells can use that name, and running a cell again replaces its value. Whatever
follows \`//\` is a comment for people.`),
    code(`
const fare = 12.5; // dollars
const passengers = 2;

fare / passengers`),
    text(`
### Try it

Work out a tip of 20% of \`fare\`. Write it in place of \`undefined\`, and run the cell to have it checked.`),
    code(`
const tip = undefined;

await checkAnswer("primer-const", tip, { fare });`),
    text(`
## Functions

An **arrow function** is a short way to write a function. Its input goes before the \`=>\` and its result after. The \`: number\` says what
kind of input it takes, so the editor can warn you about a wrong one.

Square brackets make a list, and \`map\` applies a function to everything in it.`),
    code(`
const withTip = (amount: number) => amount * 1.2;

[10, 20, 35].map(withTip)`),
    text(`
### Try it

A mile is 1.609 kilometres. Write a function that turns miles into kilometres.`),
    code(`
const toKilometres = undefined;

await checkAnswer("primer-arrow", toKilometres);`),
    text(`
## Tables, and waiting for them

Braces make a record of named values. A **DataFrame** is a table of such records. These rides are made up.`),
    code(`
const rides = spark.createDataFrame([
  { day: "Friday", miles: 1.2, fare: 7.5 },
  { day: "Friday", miles: 5.4, fare: 19 },
  { day: "Saturday", miles: 0.8, fare: 5.5 },
  { day: "Saturday", miles: 17.6, fare: 52 },
  { day: "Sunday", miles: 2.9, fare: 12.5 },
]);

rides`),
    text(`
A step such as \`filter\` only describes a new table, so it takes no time. A step that needs the rows themselves, such as
\`count\`, may be slow on a big table. It hands you a *promise* of the result, and **\`await\`** waits until the result is there.`),
    code(`
const longRides = rides.filter("miles > 2");

await longRides.count()`),
    text(`
### Try it

How many rides cost more than 10 dollars? Let the computer count them.`),
    code(`
const dearRides = undefined;

await checkAnswer("primer-await", dearRides, { rides });`),
    text(`
## SQL

If you know SQL, you can use it too. Give the table a name, and query it from a SQL cell.`),
    code(`await rides.createOrReplaceTempView("rides");`),
    sql(`
SELECT day, count(*) AS rides, avg(fare) AS mean_fare
FROM rides
GROUP BY day`),
    text(`
## Good to know

- Type a dot after a name to see what it can do, and rest the pointer on a name to read about it.
- When you change a cell, those that depend on it are marked **stale**. They never run by themselves.
- **Stop** ends a cell that takes too long.

That is all you need. Go back to Learn, and train your first model.`),
  ],
};

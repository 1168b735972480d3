const list = (text: string) => text.split(/,\s*/);

/** What may come after a whole value or table. */
export const FOLLOWING_KEYWORDS = list(
  `and, anti join, as, asc, between, cross join, desc, else, end, except, filter, following, from, full join,
  group by, having, ilike, in, inner join, intersect, is null, is not null, join, left join, like, limit, not,
  nulls first, nulls last, offset, on, or, order by, over, preceding, range, right join, rlike, rows, select,
  semi join, then, union, union all, using, when, where, window`,
);

/** What may start a query or a value. */
export const LEADING_KEYWORDS = list(
  `all, between, by, case, cast, cube, current row, distinct, exists, false, in, interval, join, like, not, null,
  order by, partition by, rollup, select, true, unbounded, values, when, with`,
);

/** What may start a statement. */
export const STATEMENT_KEYWORDS = list(
  `select, with, alter table, create table, create temp view, create view, delete from, describe, drop table,
  insert into, merge into, set, show tables, update, use`,
);

const WORDS = new Set(
  [...FOLLOWING_KEYWORDS, ...LEADING_KEYWORDS, "outer", "set"].flatMap((text) => text.split(" ")),
);
const ENDS_A_VALUE = new Set(
  list("asc, desc, end, false, first, following, last, null, preceding, row, true"),
);

/** With the words of statements and rarer clauses, which are not offered. */
export const COLOURED_KEYWORDS = [
  ...WORDS,
  ...list(
    `alter, create, declare, delete, describe, drop, escape, explain, function, grouping, if, insert, into, lateral,
    matched, merge, natural, overwrite, pivot, recursive, replace, return, returns, sets, show, table, tables, temp,
    temporary, truncate, update, use, view`,
  ),
];

/** `word` is in lower case, here and below. */
export function isKeyword(word: string): boolean {
  return WORDS.has(word);
}

/** Whether more must follow, as after `where` and unlike after `null`. */
export function leadsOn(word: string): boolean {
  return WORDS.has(word) && !ENDS_A_VALUE.has(word);
}

import { type Exercise, sameAs } from "../exercise.ts";

const countWhere = (condition: string) => `SELECT count(*) FROM signups WHERE ${condition}`;
const countOfDistinct = (columns: string) => `SELECT count(*) FROM (SELECT DISTINCT ${columns} FROM signups)`;
const TOWN = "initcap(trim(town))";
const ages = (age: string, condition = "true") =>
  `SELECT ${age} AS age FROM (SELECT try_cast(age AS INT) AS years FROM signups) WHERE ${condition}`;
const PLAUSIBLE = "years BETWEEN 16 AND 100";

export const CLEANING: Record<string, Exercise> = {
  "clean-missing": {
    hint: 'Filter with `F.col("town").isNull()`, and count.',
    solution: 'no_town = signups.filter(F.col("town").isNull()).count()',
    praise: "It is worth counting the nulls in every column of a table that is new to you.",
    check: sameAs(countWhere("town IS NULL"), {
      mistakes: [
        ["SELECT 0", 'A missing town is not equal to `None`, to `""` or to `"NULL"`. Ask with `isNull()`.'],
        [countWhere("town IS NOT NULL"), "That counts the rows that do have a town."],
      ],
    }),
  },
  "clean-not-equal": {
    hint: 'You need two conditions, joined by `|`: the town is not "Ashby", or it is null.',
    solution: 'leaflets = tidy.filter((F.col("town") != "Ashby") | F.col("town").isNull()).count()',
    praise: "You remembered the nulls, which `!=` alone would have dropped without a word.",
    check: sameAs(countWhere(`${TOWN} != 'Ashby' OR town IS NULL`), {
      mistakes: [
        [
          countWhere(`${TOWN} != 'Ashby'`),
          "Those with no town are missing. For them, `!=` gives null and not true, so `filter` drops them. Ask for them too.",
        ],
        [
          countWhere("town != 'Ashby' OR town IS NULL"),
          'That takes "ASHBY" for another town. Start from `tidy`.',
        ],
        [
          countWhere("town != 'Ashby'"),
          'That takes "ASHBY" for another town, and drops the nulls. Start from `tidy`.',
        ],
        ["SELECT 0", "No town is both known and missing. Join the conditions with `|`, not `&`."],
      ],
    }),
  },
  "clean-ages": {
    hint: 'Replace the column with itself, where it is plausible: `F.when(F.col("age").between(…), F.col("age"))`',
    solution: 'plausible = typed.withColumn("age", F.when(F.col("age").between(16, 100), F.col("age")))',
    praise: "The impossible ages are gone, and those people are still in the club.",
    check: sameAs(ages(`IF(${PLAUSIBLE}, years, NULL)`), {
      mistakes: [
        [
          ages("years", PLAUSIBLE),
          "`filter` throws the whole row away. Keep it, and change only its age, with `when`.",
        ],
        [
          ages(`IF(${PLAUSIBLE}, years, 0)`),
          "An age of 0 would pull the mean down. Leave `otherwise` off, and you get null.",
        ],
        [ages("IF(years <= 100, years, NULL)"), "The very old are gone, but there are still ages of 0."],
        [ages("IF(years >= 16, years, NULL)"), "The very young are gone, but there are still ages of 999."],
        [
          ages("years"),
          "The ages have not changed. Give `withColumn` the name `age`, and answer with what it returns.",
        ],
      ],
    }),
  },
  "clean-duplicates": {
    hint: 'Replace `email` with `F.lower("email")`, and then use `distinct()`, which compares the names too.',
    solution: 'people = typed.withColumn("email", F.lower("email")).distinct().count()',
    praise: "Tidy first, and look for repeats afterwards.",
    check: sameAs(countOfDistinct("name, lower(email)"), {
      mistakes: [
        [
          countOfDistinct("lower(email)"),
          "That takes all who gave no address for one person. Compare their other columns too.",
        ],
        [countOfDistinct("name, email"), "Those who typed their address in capitals are still there twice."],
        [
          "SELECT count(DISTINCT lower(email)) FROM signups",
          "That leaves out the people who gave no address.",
        ],
        [countWhere("true"), "That counts every row. Drop the repeats first."],
      ],
    }),
  },
};

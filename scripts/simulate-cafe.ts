// Four weeks of a small chain of cafés. Each pattern that a lesson finds, and each flaw that it mends, is planted here.
import { CAFE_SCHEMAS, type CafeTable } from "../src/datasets/layouts.ts";
import { Random } from "./random.ts";

type Rows = (string | number | null)[][];

/** Amounts are in quarters, so that their sums print exactly. */
const MENU: [product: string, category: string, price: number, cost: number, popularity: number][] = [
  ["Latte", "coffee", 3.75, 1, 34],
  ["Espresso", "coffee", 2.5, 0.5, 13],
  ["Cappuccino", "coffee", 3.5, 1, 13],
  ["Flat white", "coffee", 3.5, 1, 8],
  ["Mocha", "coffee", 4, 1.25, 5],
  ["Black tea", "tea", 2.25, 0.25, 10],
  ["Green tea", "tea", 2.5, 0.25, 5],
  ["Chai", "tea", 3.25, 0.75, 5],
  ["Mint tea", "tea", 2.5, 0.25, 3],
  ["Croissant", "sweet", 2.75, 1.25, 14],
  ["Scone", "sweet", 3, 1, 12],
  ["Jam", "sweet", 0.75, 0.25, 1],
  ["Brownie", "sweet", 3.25, 1.25, 12],
  ["Carrot cake", "sweet", 4.25, 1.75, 7],
  ["Muffin", "sweet", 2.75, 1, 8],
  ["Soup", "savoury", 5.5, 3, 12],
  ["Bread roll", "savoury", 1.25, 0.5, 2],
  ["Toastie", "savoury", 6.25, 3.75, 13],
  ["Quiche", "savoury", 5.75, 3.5, 7],
  ["Salad", "savoury", 7.5, 5.25, 7],
];
const NEVER_SOLD: typeof MENU = [
  ["Nettle tea", "tea", 2.5, 0.25, 0],
  ["Rock cake", "sweet", 2, 0.75, 0],
];
const NOT_LISTED: (typeof MENU)[number] = ["Hot chocolate", "", 3.5, 1, 6];
const GOES_WITH: Record<string, [product: string, chance: number]> = {
  Scone: ["Jam", 0.8],
  Soup: ["Bread roll", 0.65],
  Espresso: ["Croissant", 0.45],
};
/** The orders on a weekday and on a day of the weekend, and how busy each hour from 7 is. */
const SHOPS = {
  Station: { orders: [36, 14], hours: [9, 18, 11, 6, 5, 9, 7, 4, 4, 4, 4] },
  Harbour: { orders: [13, 19], hours: [2, 5, 6, 6, 7, 18, 10, 6, 5, 4, 2] },
  Park: { orders: [6, 22], hours: [1, 3, 5, 6, 6, 8, 7, 8, 16, 7, 3] },
};
const TOWNS = ["Ashby", "Brayford", "Colwick", "Denholm"];
const FIRST_NAMES = "Ada Ben Chloe Dev Elif Femi Grace Hugo Ines Jun Kofi Lena Mateo Nora Omar".split(" ");
const LAST_NAMES = "Okafor Silva Novak Tanaka Weber Haddad Larsen Murphy".split(" ");
const CUSTOMERS = FIRST_NAMES.length * LAST_NAMES.length;

const nameOf = (at: number) =>
  `${FIRST_NAMES[at % FIRST_NAMES.length]} ${LAST_NAMES[at % LAST_NAMES.length]}`;
const dayAfter = (start: string, days: number) =>
  new Date(Date.parse(start) + days * 86_400_000).toISOString().slice(0, 10);
const oneOf = <T>(random: Random, choices: readonly T[]): T => choices[random.below(choices.length)];

function sales(random: Random): Rows {
  const [drinks, foods] = [[...MENU.slice(0, 9), NOT_LISTED], MENU.slice(9)];
  const choose = (items: typeof MENU) => items[random.pick(items.map((item) => item[4]))];
  // Some come daily, and some hold a card that they never use.
  const loyalty = Array.from({ length: CUSTOMERS }, (_, at) =>
    at % 13 === 7 ? 0 : 1 + 12 * random.next() ** 4,
  );
  const rows: Rows = [];
  let order = 1000;
  for (let day = 0; day < 28; day++) {
    const visits = Object.entries(SHOPS).flatMap(([shop, { orders, hours }]) =>
      Array.from({ length: Math.round(orders[day % 7 < 5 ? 0 : 1] * (0.8 + 0.4 * random.next())) }, () => ({
        shop,
        hour: 7 + random.pick(hours),
      })),
    );
    for (const { shop, hour } of visits.toSorted((a, b) => a.hour - b.hour)) {
      const basket = new Set([choose(drinks)]);
      for (const chance of [0.65, 0.1]) if (random.chance(chance)) basket.add(choose(foods));
      for (const [product] of basket) {
        const [partner, chance] = GOES_WITH[product] ?? ["", 0];
        if (random.chance(chance)) basket.add(MENU.find(([name]) => name === partner)!);
      }
      const customer = order % 5 !== 1 && random.chance(0.75) ? 1 + random.pick(loyalty) : null;
      const isParty = random.chance(0.006);
      order++;
      for (const [product, , price] of basket) {
        const quantity = isParty ? 8 + random.below(17) : 1 + random.pick([14, 4, 1]);
        rows.push([order, dayAfter("2025-03-03", day), hour, shop, customer, product, quantity, price]);
      }
    }
  }
  return rows;
}

function signups(random: Random): Rows {
  const rows: Rows = [];
  const carelessly = (text: string) =>
    oneOf(random, [text, text, text, text.toLowerCase(), text.toUpperCase(), ` ${text}`]);
  for (let at = 0; at < 80; at++) {
    const name = nameOf(at + 17);
    const email = `${name.replace(" ", ".").toLowerCase()}@example.com`;
    const town = random.chance(0.12) ? null : carelessly(TOWNS[random.pick([5, 3, 2, 1])]);
    const age = random.chance(0.25)
      ? oneOf(random, [null, null, "n/a", "secret", 0, 999])
      : 18 + random.below(55);
    const signed = dayAfter("2025-01-06", at).split("-").toReversed().join("/");
    rows.push([name, random.chance(0.1) ? null : email, town, age, signed]);
    if (rows.at(-1)![1] && random.chance(0.2))
      rows.push([name, oneOf(random, [email, email.toUpperCase()]), town, age, signed]);
  }
  return rows;
}

/** Two tastes decide a rating: coffee against tea, and sweet against savoury. */
function ratings(random: Random): Rows {
  const spread = () => 2 * random.next() - 1;
  const quality = MENU.map(() => 0.4 * spread());
  return Array.from({ length: CUSTOMERS }, (_, at) => {
    const [drink, food] = at === 0 ? [-0.9, 0.8] : [spread(), spread()];
    const liking: Record<string, number> = { coffee: drink, tea: -drink, sweet: food, savoury: -food };
    return MENU.flatMap(([, category], product): Rows => {
      const rating = Math.round(3.1 + 1.9 * liking[category] + quality[product] + 0.5 * spread());
      const hasTried = at === 0 ? product % 2 === 0 : random.chance(0.7);
      return hasTried ? [[at + 1, product + 1, Math.min(5, Math.max(1, rating))]] : [];
    });
  }).flat();
}

const PRAISE = [
  "Great coffee.",
  "The coffee was great!",
  "Friendly staff.",
  "The staff were friendly, and quick.",
  "Lovely scones and great coffee.",
  "The soup was hot and the bread was fresh.",
  "A lovely view of the harbour.",
  "Coffee and cake, both lovely.",
  "The best brownie in town!",
];
const COMPLAINTS = [
  "The queue was long.",
  "Queue out of the door!",
  "A slow queue, and no seats.",
  "Twenty minutes in the queue.",
  "Such a long queue.",
  "The coffee was cold.",
  "Cold soup.",
  "The music was loud.",
  "No seats, and the table was sticky.",
];

function reviews(random: Random): Rows {
  return Array.from({ length: 300 }, () => {
    const stars = 1 + random.pick([2, 2, 3, 6, 7]);
    const sentence = () => oneOf(random, random.chance((stars - 1) / 4) ? PRAISE : COMPLAINTS);
    return [stars, [...new Set([sentence(), sentence()])].join(" ")];
  });
}

const TABLES: Record<CafeTable, (random: Random) => Rows> = {
  sales,
  products: () =>
    [...MENU, ...NEVER_SOLD].map(([product, category, , cost], at) => [at + 1, product, category, cost]),
  customers: (random) =>
    Array.from({ length: CUSTOMERS }, (_, at) => [at + 1, nameOf(at), TOWNS[random.pick([5, 3, 2, 1])]]),
  signups,
  ratings,
  reviews,
};

export function simulatedCafeCsv(table: CafeTable): string {
  const header = CAFE_SCHEMAS[table].split(", ").map((column) => column.split(" ")[0]);
  const cell = (value: Rows[0][0]) => (String(value).includes(",") ? `"${value}"` : (value ?? ""));
  return [header, ...TABLES[table](new Random(2025))].map((row) => `${row.map(cell).join(",")}\n`).join("");
}

// Two years of a web shop that does not exist. Its growth, its seasons and its reasons for returns are planted here.
import { randomShare } from "../../compute/random.ts";

const FIRST_DAY = Date.UTC(2023, 6, 1);
const DAYS = 731;
const DAY_MILLISECONDS = 86_400_000;

/** From Sunday. */
const WEEKDAYS = [1.2, 1.15, 1.05, 1, 1, 0.9, 0.7];
const MONTHS = [0.85, 0.85, 0.95, 1, 1, 1, 0.95, 0.9, 1, 1.05, 1.25, 1.35];
const REGIONS = { North: 4, South: 3, East: 2, West: 1.5 };
const CHANNELS = { Web: 5, App: 3, Phone: 1 };
const CATEGORIES = { Clothing: 4, Shoes: 2, Home: 3, Books: 2, Toys: 1.5 };
const PRICES = { Clothing: 45, Shoes: 70, Home: 55, Books: 20, Toys: 30 };
/** The log odds of a return. */
const RETURNS = { Clothing: -1.6, Shoes: -1.1, Home: -3, Books: -4.2, Toys: -3.4 };

export function simulatedOrders(): string {
  let draws = 0;
  const draw = () => randomShare(2024, draws++);
  function pick<Name extends string>(weights: Record<Name, number>): Name {
    const entries = Object.entries(weights) as [Name, number][];
    let rest = draw() * entries.reduce((sum, [, weight]) => sum + weight, 0);
    return entries.find(([, weight]) => (rest -= weight) < 0)![0];
  }

  const lines = ["date,region,channel,category,units,discount,delivery_days,revenue,returned"];
  for (let day = 0; day < DAYS; day++) {
    const date = new Date(FIRST_DAY + day * DAY_MILLISECONDS);
    const expected = (22 + day / 80) * WEEKDAYS[date.getUTCDay()] * MONTHS[date.getUTCMonth()];
    for (let left = Math.round(expected * (0.92 + 0.16 * draw())); left > 0; left--) {
      const [region, channel, category] = [pick(REGIONS), pick(CHANNELS), pick(CATEGORIES)];
      const units = Number(pick({ 1: 14, 2: 4, 3: 1 } as Record<string, number>));
      const discount = Number(pick({ 0: 6, 0.1: 2, 0.25: 1 } as Record<string, number>));
      const wait = 1 + Math.floor(draw() ** 2 * (region === "West" ? 12 : 8));
      const revenue = units * PRICES[category] * (0.7 + 0.6 * draw()) * (1 - discount);
      const odds = Math.exp(RETURNS[category] + 0.45 * (wait - 3) + 4 * discount);
      const returned = draw() < odds / (1 + odds) ? "yes" : "no";
      const cells = [region, channel, category, units, discount, wait, revenue.toFixed(2), returned];
      lines.push([date.toISOString().slice(0, 10), ...cells].join(","));
    }
  }
  return `${lines.join("\n")}\n`;
}

import { cafe } from "./cafe.ts";
import { hvac } from "./hvac.ts";
import { nycTaxi } from "./nyc-taxi.ts";

/** The data that the lessons use. */
export const datasets = {
  /**
   * New York taxi trips in one set of columns, whichever year's files they come from. Without `from` or
   * `city` they are simulated.
   * @example
   * const trips = await datasets.nycTaxi();
   * await trips.select("tripDistance", "fareAmount", "tipAmount").limit(5).show();
   */
  nycTaxi,
  /**
   * Temperatures of twenty buildings, with the kind and age of their systems. Without `from` they are
   * simulated.
   * @example
   * const readings = await datasets.hvac();
   * await readings.show(5);
   */
  hvac,
  /**
   * A table of a simulated chain of cafés: `"sales"`, `"products"`, `"customers"`, `"signups"`, `"ratings"` or `"reviews"`.
   * @example
   * const sales = await datasets.cafe("sales");
   * await sales.show(5);
   */
  cafe,
};

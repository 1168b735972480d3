import { BASKETS } from "./baskets.ts";
import { CLEANING } from "./cleaning.ts";
import { CLUSTER } from "./cluster.ts";
import { DATAFRAMES } from "./dataframes.ts";
import { FARES } from "./fares.ts";
import { FORECASTING } from "./forecasting.ts";
import { GROUPING } from "./grouping.ts";
import { HVAC } from "./hvac.ts";
import { JOINS } from "./joins.ts";
import { PRIMER } from "./primer.ts";
import { RDDS } from "./rdds.ts";
import { RECOMMENDER } from "./recommender.ts";
import { SQL } from "./sql.ts";
import { TAXI_TIPS } from "./taxi-tips.ts";
import { TRIP_KINDS } from "./trip-kinds.ts";
import { TUNING } from "./tuning.ts";
import { WINDOWS } from "./windows.ts";

export const EXERCISES = new Map(
  [
    PRIMER,
    DATAFRAMES,
    CLEANING,
    GROUPING,
    JOINS,
    WINDOWS,
    SQL,
    RDDS,
    TAXI_TIPS,
    HVAC,
    TUNING,
    FARES,
    TRIP_KINDS,
    RECOMMENDER,
    BASKETS,
    FORECASTING,
    CLUSTER,
  ].flatMap((own) => Object.entries(own)),
);

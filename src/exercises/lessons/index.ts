import { FARES } from "./fares.ts";
import { HVAC } from "./hvac.ts";
import { PRIMER } from "./primer.ts";
import { TAXI_TIPS } from "./taxi-tips.ts";
import { TRIP_KINDS } from "./trip-kinds.ts";
import { TUNING } from "./tuning.ts";

export const EXERCISES = new Map(
  [PRIMER, TAXI_TIPS, HVAC, TUNING, FARES, TRIP_KINDS].flatMap((own) => Object.entries(own)),
);

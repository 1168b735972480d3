// `KINDLING_KILLS=0-999 npm run test:soak` chooses the seeds.
import { testKills } from "./kills.ts";

/** Each kind of work comes four times, so that it meets what its earlier kills left. */
const IN_A_PROFILE = 28;

const [, first, last] = /^(\d+)-(\d+)$/.exec(process.env.KINDLING_KILLS ?? "0-83")?.map(Number) ?? [];
if (!(first <= last)) throw new Error("KINDLING_KILLS must be a range of seeds, such as 0-999.");

for (let start = first; start <= last; start += IN_A_PROFILE)
  testKills(Array.from({ length: Math.min(IN_A_PROFILE, last + 1 - start) }, (_, at) => start + at));

import { testKills } from "./kills.ts";

// One in each kind of work. `kills.soak.spec.ts` has the long run.
testKills([21, 22, 23, 24, 25, 26]);

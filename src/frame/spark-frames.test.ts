import { testAgainstSpark } from "./testing/frame-cases.ts";

testAgainstSpark("cases", "draws", "statement-cases", "setting-cases");

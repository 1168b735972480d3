import { testAgainstSpark } from "./testing/frame-cases.ts";

testAgainstSpark("real-cases", "real-draws");

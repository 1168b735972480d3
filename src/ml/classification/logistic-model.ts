export { LogisticRegressionModel } from "./logistic-regression.ts";

// The columns of the datasets' files, which the Python stand-in for real Spark reads too.

export const HVAC_COLUMNS = ["Date", "Time", "TargetTemp", "ActualTemp", "System", "SystemAge", "BuildingID"];
// Copies of the file differ in the order of day and month, so dates stay as they are written.
export const HVAC_SCHEMA = HVAC_COLUMNS.map((name, at) => `${name} ${at < 2 ? "STRING" : "INT"}`).join(", ");

/** Each column's type, and the city's other spellings of it. Letter case and underscores do not count. */
export const TAXI_COLUMNS: Record<string, [type: string, ...spellings: string[]]> = {
  vendorID: ["string", "vendorName"],
  tpepPickupDateTime: ["timestamp", "lpepPickupDatetime", "pickupDatetime", "tripPickupDatetime"],
  tpepDropoffDateTime: ["timestamp", "lpepDropoffDatetime", "dropoffDatetime", "tripDropoffDatetime"],
  passengerCount: ["int"],
  tripDistance: ["double"],
  startLon: ["double", "pickupLongitude"],
  startLat: ["double", "pickupLatitude"],
  endLon: ["double", "dropoffLongitude"],
  endLat: ["double", "dropoffLatitude"],
  puLocationId: ["string", "pickupLocationId"],
  doLocationId: ["string", "dropoffLocationId"],
  rateCodeId: ["int", "rateCode"],
  storeAndFwdFlag: ["string", "storeAndForward"],
  paymentType: ["string"],
  fareAmount: ["double", "fareAmt"],
  extra: ["double", "surcharge"],
  mtaTax: ["double"],
  tipAmount: ["double", "tipAmt"],
  tollsAmount: ["double", "tollsAmt"],
  totalAmount: ["double", "totalAmt"],
};

export const PAYMENT_CODES = {
  1: ["CRD", "CREDIT", "CRE"],
  2: ["CSH", "CASH", "CAS"],
  3: ["NOC", "NO CHARGE"],
  4: ["DIS", "DISPUTE"],
  5: ["UNK"],
};

export const CAFE_SCHEMAS = {
  sales:
    "order_id INT, day DATE, hour INT, shop STRING, customer_id INT, product STRING, quantity INT, price DOUBLE",
  products: "product_id INT, product STRING, category STRING, cost DOUBLE",
  customers: "customer_id INT, name STRING, town STRING",
  signups: "name STRING, email STRING, town STRING, age STRING, signed STRING",
  ratings: "customer_id INT, product_id INT, rating INT",
  reviews: "stars INT, text STRING",
};
export type CafeTable = keyof typeof CAFE_SCHEMAS;
export const CAFE_TABLES = Object.keys(CAFE_SCHEMAS) as CafeTable[];
export const cafeFile = (table: CafeTable): string => `simulated-cafe-${table}.csv`;

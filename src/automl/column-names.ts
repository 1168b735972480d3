// What a column's name says of it.

/** In lower case. "saleDate", "SALE_DATE" and "Sale date" all give "sale" and "date". */
export function wordsOfName(name: string): string[] {
  return (name.match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|\p{L}+|#/gu) ?? []).map((word) => word.toLowerCase());
}

const has = (pattern: RegExp) => (name: string) => wordsOfName(name).some((word) => pattern.test(word));

export const namesYear = has(/^(yr|fy|\w*year|jahr|anno|año|ano|année|annee|season)$/);
export const namesTime = has(
  /^(yr|\w*year|quarter|month|week|day|hour|minute|period|ts|dt|epoch|unix|\w*time|date\w*|\w*date|timestamp|created|yyyymm\w*)$/,
);
export const namesAmount = has(
  /^(age|amount|amt|price|cost|value|total|sum|count|revenue|sales|income|salary|balance|budget|gross|cap|gdp|population|pop|volume|views|bytes|size|area|lat|latitude|lon|lng|longitude)$/,
);
/** A date in the life of the thing that a row is about, which does not say when the row was recorded. */
export const namesOwnDate = has(
  /^(\w*birth\w*|born|dob|yob|bday|geburt\w*|naissance|nacimiento|built|blt|build|construct\w*|remod\w*|renovat\w*|found(ed|ing)|established|manufactur\w*|model|vintage|graduat\w*|expir\w*|maturity)$/,
);

const ID_WORD =
  /^(id|key|index|idx|no|nr|num|nbr|number|code|ref|reference|pin|apn|sku|serial|ssn|isbn|ean|upc|phone|parcel|account|invoice|#)$/;
/** As in "pid" and "customerid", but not in ordinary words that end so. */
const JOINED_ID = /(?<!a|^b|^m|^k|^l|val|ac|gr|br|liqu|flu|sol|hum|rap|lip|cov|o)id$/;

export function namesId(name: string): boolean {
  const words = wordsOfName(name);
  const last = words.at(-1) ?? "";
  return words[0] === "id" || ID_WORD.test(last) || JOINED_ID.test(last);
}

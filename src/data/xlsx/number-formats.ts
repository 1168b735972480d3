/** What a cell's number format makes of it. A number is the width to which zeros pad a code, such as a postcode. */
export type NumberMeaning = "number" | "date" | "timestamp" | "clock" | "duration" | number;

const DAY_MILLISECONDS = 86_400_000;
/** 1970-01-01 in each of Excel's two calendars. */
const SERIAL_OF_1970 = { from1900: 25_569, from1904: 24_107 };

/** `code` is the format's text. Built-in formats have only an id. */
export function meaningOf(id: number, code?: string): NumberMeaning {
  if (code === undefined) {
    if (id === 22) return "timestamp";
    if (id === 46) return "duration";
    if ([18, 19, 20, 21, 32, 33, 45, 47].includes(id)) return "clock";
    return (id >= 14 && id <= 17) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? "date" : "number";
  }
  if (/^0{2,}$/.test(code)) return code.length;
  if (/\[(h+|m+|s+)\]/i.test(code)) return "duration";
  const letters = code.replace(/"[^"]*"|\[[^[\]]*\]|[\\_*].|general|am\/pm/gi, "");
  const hasClock = /[hs]/i.test(letters);
  if (/[dy]/i.test(letters) || (/m/i.test(letters) && !hasClock)) return hasClock ? "timestamp" : "date";
  return hasClock ? "clock" : "number";
}

/** Excel writes 0.1 as 0.10000000000000001. Only whole numbers from other programs have real digits past a double's. */
export function numberText(written: string): string {
  return /^-?[1-9]\d{15,18}$/.test(written) ? written : String(Number(written));
}

/** A number that stands for something else, as ISO text. Nothing where it is just a number. */
export function serialText(serial: number, meaning: NumberMeaning, isFrom1904: boolean): string | undefined {
  if (serial < 0 && (meaning === "duration" || meaning === "clock")) {
    const span = serialText(-serial, "duration", isFrom1904);
    return span && `-${span}`;
  }
  if (meaning === "number" || !((serial >= 0 && serial < 2_958_466) || typeof meaning === "number"))
    return undefined;
  if (typeof meaning === "number") {
    const isPadded = Number.isInteger(serial) && serial >= 0 && String(serial).length < meaning;
    return isPadded ? String(serial).padStart(meaning, "0") : undefined;
  }
  // The older calendar has a 29 February 1900, which never was.
  const days = isFrom1904
    ? serial - SERIAL_OF_1970.from1904
    : serial - SERIAL_OF_1970.from1900 + (serial < 61 ? 1 : 0);
  const [day, clock] = new Date(Math.round(days * DAY_MILLISECONDS))
    .toISOString()
    .replace(/(\.000)?Z$/, "")
    .split("T");
  if (meaning === "duration" || (meaning === "clock" && serial < 1)) {
    const hours = Math.floor(Math.round(serial * DAY_MILLISECONDS) / 3_600_000);
    return String(hours).padStart(2, "0") + clock.slice(2);
  }
  return meaning === "date" && clock === "00:00:00" ? day : `${day} ${clock}`;
}

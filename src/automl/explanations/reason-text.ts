import { reasonLabel, type NamedReason } from "../../charts/reason-label.ts";

const CHANGE = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3, signDisplay: "exceptZero" });

/** As in `plan = basic (+0.21)`. */
export function reasonText(reason: NamedReason & { contribution: number }): string {
  return `${reasonLabel(reason)} (${CHANGE.format(reason.contribution)})`;
}

import { InvalidArgumentError, Option } from "commander";
import { type KeptSecrets, type Secret, leftOut, secretLines } from "../workspace/remote/secrets.ts";
import { tell } from "./terminal.ts";

export interface SecretOptions {
  keepSecrets?: KeptSecrets;
}

export function keepSecretsOption(): Option {
  return new Option(
    "--keep-secrets <which>",
    'tokens and passwords to leave in what is written: "all", or their numbers, such as 1,3',
  ).argParser((text): KeptSecrets => {
    if (text === "all") return true;
    if (/^\d+(,\d+)*$/.test(text)) return text.split(",").map(Number);
    throw new InvalidArgumentError('Give "all", or numbers from the list of secrets, such as 1,3.');
  });
}

/** Lists the secrets on standard error, and gives the values that are left out. */
export function reportSecrets(secrets: Secret[], { keepSecrets }: SecretOptions): Set<string> {
  const removed = leftOut(secrets, keepSecrets);
  const lines = secretLines(secrets, removed);
  if (removed.size > 0)
    lines.push('To keep secrets, add "--keep-secrets all", or their numbers in place of "all".');
  lines.forEach(tell);
  return removed;
}

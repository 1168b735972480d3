import "./review-secrets.css";
import { useState } from "react";
import { type Part, type Secret, leftOut, listSecrets, placesText } from "../../workspace/remote/secrets.ts";
import { ask } from "../ui/dialogs.tsx";
import { Check } from "../ui/fields.tsx";

function SecretList({ secrets, onChange }: { secrets: Secret[]; onChange(kept: number[]): void }) {
  const [kept, setKept] = useState<ReadonlySet<number>>(new Set());
  const keep = (numbers: number[]) => {
    setKept(new Set(numbers));
    onChange(numbers);
  };
  return (
    <div className="secrets">
      <p>
        A token or a password gives access to whoever reads it, so the copy has <code>REMOVED</code> in its
        place. Tick what should stay in the copy. Your workspace is not changed.
      </p>
      <ul aria-label="Secrets">
        {secrets.map((secret, at) => (
          <li key={secret.value}>
            <Check
              label={`Keep ${secret.masked}`}
              checked={kept.has(at + 1)}
              onChange={(on) => keep(on ? [...kept, at + 1] : [...kept].filter((other) => other !== at + 1))}
            />
            <small>In {placesText(secret)}</small>
          </li>
        ))}
      </ul>
      {secrets.length > 1 && (
        <Check
          label={`Keep all ${secrets.length}`}
          checked={kept.size === secrets.length}
          onChange={(on) => keep(on ? secrets.map((_, at) => at + 1) : [])}
        />
      )}
    </div>
  );
}

/** Asks which secrets to keep, and gives their positions in the list, from 1. Undefined on Cancel. */
export async function askWhichToKeep(secrets: Secret[], verb: string): Promise<number[] | undefined> {
  let kept: number[] = [];
  if (secrets.length === 0) return kept;
  const choice = await ask({
    title: secrets.length === 1 ? "This looks like a secret" : "These look like secrets",
    body: <SecretList secrets={secrets} onChange={(numbers) => (kept = numbers)} />,
    choices: ["Cancel", verb],
    focused: verb,
  });
  return choice === verb ? kept : undefined;
}

/** The values to leave out of these parts, or nothing on Cancel. */
export async function reviewSecrets(parts: Part[], verb: string): Promise<Set<string> | undefined> {
  const secrets = listSecrets(parts);
  const kept = await askWhichToKeep(secrets, verb);
  return kept && leftOut(secrets, kept);
}

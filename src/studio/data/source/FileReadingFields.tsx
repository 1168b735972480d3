import { useState } from "react";
import { countOf, listNames } from "../../../core/errors.ts";
import type { ReadChoices } from "../../../data/reading.ts";
import { formatNamed } from "../../../frame/formats/formats.ts";
import type { FileChange, PlannedFile } from "../../../recipe/source/plan-source.ts";
import { fileOfTable, sheetTable } from "../../../workspace/table-names.ts";
import { ErrorCallout } from "../../ui/ErrorCallout.tsx";
import { Select } from "../../ui/fields.tsx";
import { READING_LABELS } from "../../messages/labels.ts";
import { inScreenWords } from "../../messages/screen-words.ts";
import { describeReading } from "../reading/describe-reading.ts";
import { Notices } from "../reading/Notices.tsx";
import { Questions } from "../reading/Questions.tsx";
import { ReadingFields } from "../reading/ReadingFields.tsx";

interface FileReadingFieldsProps {
  planned: PlannedFile;
  given: FileChange;
  onChange(file: FileChange): void;
}

/** How a file that is about to join a source is read. Nothing is stored until it has joined. */
export function FileReadingFields({ planned, given, onChange }: FileReadingFieldsProps) {
  const [isOpen, setOpen] = useState(false);
  const { name, reading, rows = 0, problem } = planned;
  const { sheets = [], members = [], questions = [], notices = [] } = reading ?? {};
  const chosen = given.choices ??
    planned.choices ?? { ...reading?.chosen, ...(name !== fileOfTable(name) && { sheet: undefined }) };
  const choose = (change: ReadChoices) => onChange({ ...given, name, choices: { ...chosen, ...change } });
  const chooseSheet = (sheet: string) => {
    const table = sheetTable(fileOfTable(name), sheet);
    onChange(
      table ? { name: table } : { name, choices: { format: chosen.format, member: chosen.member, sheet } },
    );
  };
  const carried = Object.entries(READING_LABELS).flatMap(([key, label]) =>
    !given.choices && key in (planned.choices ?? {}) ? label : [],
  );
  const texts = [
    ...(carried.length > 0 ? [`It takes ${listNames(carried)} from the table's last file.`] : []),
    ...notices.filter((text) => !questions.some(({ notice }) => notice === text)).map(inScreenWords),
  ];
  return (
    <div className="reading">
      <div className="tools">
        {members.length > 1 && (
          <Select
            label="In the archive"
            value={chosen.member}
            empty="All together"
            options={members}
            onChange={(member) =>
              onChange({ name: fileOfTable(name), choices: { member: member || undefined } })
            }
          />
        )}
        {sheets.length > 1 && (
          <Select label="Sheet" value={reading?.sheet} options={sheets} onChange={chooseSheet} />
        )}
        {reading && (
          <p className="muted">
            {countOf(rows, "row")}, read as {describeReading(reading)}
          </p>
        )}
        {!formatNamed(reading?.format)?.storesTypes && (
          <button type="button" className="link" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
            {isOpen ? "Hide settings" : reading ? "Change" : "Change how it is read"}
          </button>
        )}
      </div>
      {isOpen && (
        // Enter applies a setting, and must not send the dialog's form too.
        <div className="settings" onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}>
          <ReadingFields detected={reading} chosen={chosen} onChoose={choose} />
        </div>
      )}
      {problem !== undefined && <ErrorCallout text={inScreenWords(problem)} />}
      <Questions questions={questions} hint="" onAnswer={choose} />
      <Notices texts={texts} />
    </div>
  );
}

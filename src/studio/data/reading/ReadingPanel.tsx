import "./reading.css";
import { useEffect, useState } from "react";
import { taskQueue } from "../../../core/task-queue.ts";
import { forgetConvention, rememberConvention } from "../../../data/conventions.ts";
import { loadReadChoices, saveReadChoices } from "../../../data/read-choices.ts";
import type { FileReading, ReadChoices } from "../../../data/reading.ts";
import { formatNamed } from "../../../frame/formats/formats.ts";
import { fileOfTable, sheetTable } from "../../../workspace/table-names.ts";
import { inScreenWords } from "../../messages/screen-words.ts";
import type { JobState } from "../../tables/use-job.ts";
import { Button } from "../../ui/Button.tsx";
import { Select } from "../../ui/fields.tsx";
import { Store, useStore } from "../../ui/store.ts";
import { reportFailure } from "../../ui/toasts.tsx";
import { useLoaded } from "../../ui/use-loaded.ts";
import { setSaveState } from "../../workspace/save-states.ts";
import { workspace } from "../../workspace/workspace.ts";
import { describeReading } from "./describe-reading.ts";
import { Notices } from "./Notices.tsx";
import { Questions } from "./Questions.tsx";
import { ReadingFields } from "./ReadingFields.tsx";

const CONVENTIONS = ["dayFirst", "decimal"] as const;

interface ReadingPanelProps {
  /** A file, folder or sheet. */
  path: string;
  /** Changes with the file and with its stored choices. */
  version: string;
  reading: JobState<FileReading>;
  /** Further notices, besides those of `reading`. */
  notices: string[];
}

/** Notices that the user has hidden. They still show while the settings are open. */
const dismissedNotices = new Store<ReadonlySet<string>>(new Set());
const enqueue = taskQueue();

function storeChoices(path: string, change: (earlier: ReadChoices) => ReadChoices): void {
  setSaveState(change, {});
  enqueue(async () => {
    const earlier = await loadReadChoices(workspace, path).catch((): ReadChoices => ({}));
    const choices = change(earlier);
    if (CONVENTIONS.some((key) => earlier[key] !== undefined && choices[key] === undefined))
      await forgetConvention(workspace, path);
    await saveReadChoices(workspace, path, choices);
  })
    .catch(reportFailure)
    .finally(() => setSaveState(change, "saved"));
}

/**
 * Records a file's date and number conventions for later files. An ambiguous file is saved with this browser's
 * locale, so that every machine then reads it alike.
 */
function learnFrom(path: string, { proven, questions = [], chosen }: FileReading): void {
  if (proven) enqueue(() => rememberConvention(workspace, { path, ...proven })).catch(reportFailure);
  const isAmbiguous = questions.some(({ answers }) => CONVENTIONS.some((key) => key in answers[0].choices));
  if (!isAmbiguous || chosen.locale) return;
  const { language, region } = new Intl.Locale(navigator.language);
  storeChoices(path, (earlier) => ({ locale: region ? `${language}-${region}` : language, ...earlier }));
}

/** How a file was read, and the way to read it differently. */
export function ReadingPanel({ path, version, reading, notices }: ReadingPanelProps) {
  const dismissed = useStore(dismissedNotices);
  const [isOpen, setOpen] = useState(false);
  // They are loaded apart from the file, which may be unreadable because of them.
  const stored = useLoaded(() => loadReadChoices(workspace, path), [path, version]);
  const chosen = stored.value ?? {};
  const hasFailed = reading.error !== undefined;
  const detected = hasFailed ? undefined : reading.value;
  const current = reading.fresh ? detected : undefined;
  useEffect(() => {
    if (current) learnFrom(path, current);
  }, [path, current]);
  if (!detected && !hasFailed) return null;

  const store = (change: (earlier: ReadChoices) => ReadChoices) => storeChoices(path, change);
  const choose = (change: ReadChoices) => store((earlier) => ({ ...earlier, ...change }));
  const { sheets = [], members = [], dateSpellings = [], questions = [] } = detected ?? {};
  // The sheets of a file that is named like a workbook are tables of their own.
  const hasSheetTables = sheets.length > 1 && sheetTable(fileOfTable(path), sheets[0]) !== undefined;
  // Which sheet is the main one is no setting, since its steps and charts depend on it.
  const kept = hasSheetTables && chosen.sheet !== undefined ? { sheet: chosen.sheet } : {};
  const isChosen =
    Object.keys(chosen).some((name) => name !== "locale" && !(name in kept)) || stored.error !== undefined;
  const hasSettings = !detected || isChosen || !formatNamed(detected.format)?.storesTypes;
  const texts = [...new Set([...(detected?.notices ?? []), ...notices])]
    .filter((text) => !questions.some(({ notice }) => notice === text))
    // The links above show which sheet is read.
    .filter((text) => !(hasSheetTables && text.startsWith("Read the sheet")))
    .map(inScreenWords);
  const isDismissed = texts.every((text) => dismissed.has(text));
  const dismiss = () => dismissedNotices.set(new Set([...dismissed, ...texts]));

  return (
    <section className="reading" aria-label="How it is read">
      <div className="tools" hidden={!hasSettings && members.length < 2 && texts.length === 0}>
        {members.length > 1 && path === fileOfTable(path) && (
          <Select
            label="File"
            value={chosen.member}
            empty="All together"
            options={members}
            onChange={(member) => store(() => ({ member: member || undefined }))}
          />
        )}
        {sheets.length > 1 && !hasSheetTables && (
          <Select
            label="Sheet"
            value={detected?.sheet}
            options={sheets}
            onChange={(sheet) => store(({ format, member }) => ({ format, member, sheet }))}
          />
        )}
        {detected && <p className="muted">Read as {describeReading(detected)}</p>}
        <button type="button" className="link" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          {isOpen ? "Hide settings" : detected ? "Change" : "Change how it is read"}
        </button>
      </div>
      {isOpen && (
        <div className="settings">
          <ReadingFields detected={detected} chosen={chosen} onChoose={choose} />
          {dateSpellings.length > 0 && (
            <ul className="muted" aria-label="Dates">
              {dateSpellings.map(({ column, example, readAs }) => (
                <li key={column}>
                  {column}: <code>{example}</code>, read as {readAs}
                </li>
              ))}
            </ul>
          )}
          {isChosen && (
            <div className="tools">
              <p className="muted spacer">
                Your choices are kept with the file, and notebooks read it the same way.
              </p>
              <Button onClick={() => store(() => kept)}>Reset</Button>
              <Button onClick={() => (choose({}), setOpen(false))}>Confirm</Button>
            </div>
          )}
        </div>
      )}
      <Questions questions={questions} hint="Until you say, the first answer is used." onAnswer={choose} />
      {(isOpen || !isDismissed) && <Notices texts={texts} onDismiss={isOpen ? undefined : dismiss} />}
    </section>
  );
}

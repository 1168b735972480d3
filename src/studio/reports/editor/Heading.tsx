import { type KeyboardEvent, useRef } from "react";
import type { Report } from "../../../reports/format.ts";
import { reportFailure } from "../../ui/toasts.tsx";
import type { OpenReport } from "../store/open-report.ts";
import { UNTITLED } from "../store/report-files.ts";

const oneLine = (text: string) => text.replace(/\s*\n\s*/g, " ");

function leaveOnEnter(event: KeyboardEvent<HTMLElement>): void {
  if ((event.key !== "Enter" && event.key !== "Escape") || event.nativeEvent.isComposing) return;
  event.preventDefault();
  event.currentTarget.blur();
}

/** The title and subtitle, edited in place. They are text areas, so that long ones wrap as they will in the page. */
export function Heading({ file, report }: { file: OpenReport; report: Report }) {
  const titleBefore = useRef(report.title);

  function finishTitle(): void {
    file.change((now) => ({ ...now, title: now.title.trim() || UNTITLED }), "title");
    if (report.title !== titleBefore.current) file.nameAfterTitle().catch(reportFailure);
  }

  return (
    <div className="heading-fields">
      <textarea
        rows={1}
        aria-label="Report title"
        placeholder={UNTITLED}
        value={report.title}
        onFocus={() => (titleBefore.current = report.title)}
        onChange={({ target }) => file.change((now) => ({ ...now, title: oneLine(target.value) }), "title")}
        onBlur={finishTitle}
        onKeyDown={leaveOnEnter}
      />
      <textarea
        rows={1}
        aria-label="Subtitle"
        placeholder="Add a subtitle"
        value={report.subtitle ?? ""}
        onChange={({ target }) =>
          file.change((now) => ({ ...now, subtitle: oneLine(target.value) || undefined }), "subtitle")
        }
        onKeyDown={leaveOnEnter}
      />
    </div>
  );
}

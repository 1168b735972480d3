import { Printer, SunMoon } from "lucide-react";
import { useMemo, useState } from "react";
import type { OpenedPage } from "../../../reports/page/open-page.ts";
import type { Selection } from "../../../reports/results.ts";
import { toggleTheme } from "../../shell/theme.ts";
import { Button, IconButton } from "../../ui/Button.tsx";
import { ReportView } from "../view/ReportView.tsx";

export function ExportedReport({ page }: { page: OpenedPage }) {
  const [selection, setSelection] = useState<Selection>({});
  const results = useMemo(() => page.results(selection), [page, selection]);
  const files = [...new Set(results.tables.flatMap((table) => table.files))];
  const source =
    files.length > 3
      ? `${files.slice(0, 2).join(", ")} and ${files.length - 2} more files`
      : files.join(", ");
  return (
    <main className="report-page">
      <ReportView
        report={page.layout}
        results={results}
        selection={selection}
        onSelect={setSelection}
        actions={
          <>
            <Button icon={Printer} onClick={() => print()}>
              Print or save as PDF
            </Button>
            <IconButton icon={SunMoon} label="Switch between light and dark" onClick={toggleTheme} />
          </>
        }
        footer={`Made on ${page.made}${source && ` from ${source}`}.`}
      />
    </main>
  );
}

// The three ways in. Each has a sample to see, and a next step of the user's own.
import { ArrowRight, Code, FileSpreadsheet, type LucideIcon, Server } from "lucide-react";
import type { ReactNode } from "react";
import { lessons } from "../../tutorials/index.ts";
import { NextLesson } from "../learn/NextLesson.tsx";
import { openLesson } from "../learn/lessons.ts";
import { hrefOf } from "../shell/routes.ts";
import { useStore } from "../ui/store.ts";
import { attempt } from "../ui/toasts.tsx";
import { entriesOf, isTable } from "../workspace/entries.ts";
import { FilePicker } from "../workspace/FilePicker.tsx";
import { workspaceFiles } from "../workspace/workspace.ts";
import { SampleButton } from "./SampleButton.tsx";
import type { Sample } from "./samples.ts";

const CLUSTER_LESSON = lessons.find(({ id }) => id === "cluster")!;

export function Ways() {
  const table = entriesOf(useStore(workspaceFiles).value ?? []).find(
    (entry) => isTable(entry) && !entry.path.startsWith("simulated-"),
  );

  return (
    <div className="ways">
      <Way
        icon={Code}
        title="Run PySpark"
        text="Bring a Jupyter or Colab notebook, or take the course."
        samples={["notebook"]}
      >
        <FilePicker label="Open your notebook" look="quiet" accept=".ipynb,.py,.sql" />
        <NextLesson />
      </Way>
      <Way
        icon={FileSpreadsheet}
        title="Get answers with no code"
        text="Turn a spreadsheet into a report, a forecast or a model."
        samples={["report", "forecast", "model"]}
      >
        <FilePicker label="Open your spreadsheet" look="quiet" />
        {table && (
          <a className="ui-button quiet next" href={hrefOf("data", table.path)}>
            <span className="truncate">Go on with your table</span>
            <ArrowRight aria-hidden />
          </a>
        )}
      </Way>
      <Way
        icon={Server}
        title="Take a job to a cluster"
        text="Try it here, see where it shuffles, and export it for spark-submit."
        samples={["job"]}
      >
        <FilePicker label="Open your script" look="quiet" accept=".py,.sql,.ipynb" />
        <button
          type="button"
          className="ui-button quiet next"
          onClick={attempt(() => openLesson(CLUSTER_LESSON))}
        >
          <span className="truncate">Lesson: {CLUSTER_LESSON.title}</span>
          <ArrowRight aria-hidden />
        </button>
      </Way>
      <p className="muted">The samples run on the simulated orders of a web shop.</p>
    </div>
  );
}

interface WayProps {
  icon: LucideIcon;
  title: string;
  text: string;
  samples: Sample[];
  /** The next steps. */
  children: ReactNode;
}

function Way({ icon: Icon, title, text, samples, children }: WayProps) {
  return (
    <section className="card way" aria-label={title}>
      <span className="tile">
        <Icon aria-hidden />
      </span>
      <div>
        <h2>{title}</h2>
        <p className="muted">{text}</p>
      </div>
      <div className="actions">
        {samples.map((sample) => (
          <SampleButton key={sample} sample={sample} />
        ))}
      </div>
      <footer>{children}</footer>
    </section>
  );
}

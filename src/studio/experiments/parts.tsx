// Small pieces that the AutoML, Experiments and Models screens share.
import { ChevronLeft, CircleAlert, CircleCheck, CircleStop, Unplug } from "lucide-react";
import type { ReactNode } from "react";
import type { Tags } from "../../tracking/notes.ts";
import type { RunStatus } from "../../tracking/runs/run-details.ts";
import { hrefOf, type Screen } from "../shell/routes.ts";
import { Spinner } from "../ui/states.tsx";

export const STATUSES: Record<RunStatus, [label: string, icon: ReactNode]> = {
  running: ["Running", <Spinner key="running" />],
  finished: ["Finished", <CircleCheck key="finished" aria-hidden />],
  stopped: ["Stopped", <CircleStop key="stopped" aria-hidden />],
  failed: ["Failed", <CircleAlert key="failed" aria-hidden />],
  interrupted: ["Interrupted", <Unplug key="interrupted" aria-hidden />],
};

export function Status({ status }: { status: RunStatus }) {
  const [label, icon] = STATUSES[status];
  return (
    <span className="run-status" data-status={status}>
      {icon}
      {label}
    </span>
  );
}

interface DetailPageProps {
  back: [screen: Screen, label: string];
  title: string;
  /** Short facts under the title. */
  about?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function DetailPage({ back: [screen, label], title, about, actions, children }: DetailPageProps) {
  return (
    <div className="page record-page">
      <a className="back" href={hrefOf(screen)}>
        <ChevronLeft aria-hidden />
        {label}
      </a>
      <header>
        <div>
          <h1>{title}</h1>
          <p className="muted about">{about}</p>
        </div>
        <div className="actions">{actions}</div>
      </header>
      <div className="stack">{children}</div>
    </div>
  );
}

interface SectionProps {
  title: string;
  tools?: ReactNode;
  /** A labelled control beside the title. */
  field?: ReactNode;
  children: ReactNode;
}

export function Section({ title, tools, field, children }: SectionProps) {
  return (
    <section className="card record-section" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {field ? <div className="inline-field">{field}</div> : tools}
      </header>
      {children}
    </section>
  );
}

/** Names beside their values. A fact with no value is left out. */
export function Facts({ facts }: { facts: readonly (readonly [name: string, value: ReactNode])[] }) {
  return (
    <dl className="record-facts">
      {facts
        .filter(([, value]) => value !== undefined && value !== false)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

export function TagList({ tags, aliases = [] }: { tags?: Tags; aliases?: readonly string[] }) {
  return (
    <span className="tag-list">
      {aliases.map((alias) => (
        <span key={alias} className="badge">
          @{alias}
        </span>
      ))}
      {Object.entries(tags ?? {}).map(([name, value]) => (
        <span key={name} className="badge tag">
          {value === "" ? name : `${name}: ${value}`}
        </span>
      ))}
    </span>
  );
}

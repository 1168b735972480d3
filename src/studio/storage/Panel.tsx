import type { PropsWithChildren, ReactNode } from "react";

export function Panel({
  title,
  actions,
  children,
}: PropsWithChildren<{ title: string; actions?: ReactNode }>) {
  return (
    <section className="card storage-panel" aria-label={title}>
      <h2>{title}</h2>
      {children}
      {actions && <div className="actions">{actions}</div>}
    </section>
  );
}

export function Warning({ children }: PropsWithChildren) {
  return <p className="callout warning">{children}</p>;
}

import { CircleAlert, LoaderCircle, type LucideIcon } from "lucide-react";
import { type AnimationEvent, Component, type ReactNode } from "react";
import { messageOf } from "../../core/errors.ts";

/** Synchronises spinners, so that they repaint in the same frames. */
const keepInStep = ({ currentTarget }: AnimationEvent) =>
  currentTarget.getAnimations().forEach((animation) => (animation.startTime = 0));

export function Spinner() {
  return <LoaderCircle className="spinner" aria-hidden onAnimationStart={keepInStep} />;
}

/** It fades in late, so a short wait shows nothing. */
export function Loading({ text, children }: { text: string; children?: ReactNode }) {
  return (
    <div className="state loading" role="status">
      <Spinner />
      <p>{text}</p>
      {children}
    </div>
  );
}

interface StateProps {
  title: string;
  text: string;
  /** Buttons for what to do next. */
  children?: ReactNode;
}

export function Empty({ icon: Icon, title, text, children }: StateProps & { icon: LucideIcon }) {
  return (
    <div className="state">
      <span className="tile">
        <Icon aria-hidden />
      </span>
      <h2>{title}</h2>
      <p>{text}</p>
      {children && <div className="actions">{children}</div>}
    </div>
  );
}

export function Failure(props: StateProps) {
  return (
    <div className="failure" role="alert">
      <Empty icon={CircleAlert} {...props} />
    </div>
  );
}

interface BoundaryProps {
  fallback(message: string): ReactNode;
  children: ReactNode;
}

/** Keeps a fault in one part of the page from blanking the rest. */
export class ErrorBoundary extends Component<BoundaryProps, { message?: string }> {
  override state: { message?: string } = {};

  static getDerivedStateFromError(error: unknown) {
    return { message: messageOf(error) };
  }

  override render() {
    return this.state.message === undefined ? this.props.children : this.props.fallback(this.state.message);
  }
}

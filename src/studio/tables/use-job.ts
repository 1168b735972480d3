import { type DependencyList, useEffect, useMemo, useState } from "react";
import { messageOf } from "../../core/errors.ts";
import type { ProgressChange } from "../../core/progress.ts";
import type { Questions } from "../runtime/service.ts";
import type { Job, AnswerOf, ArgumentsOf, Tables } from "./tables.ts";

export const STOPPED = "You stopped it.";

export interface JobState<T> {
  /** The latest answer. While `busy`, it is a partial result or the previous answer. */
  value?: T;
  /** Whether `value` belongs to the present inputs. */
  fresh: boolean;
  error?: string;
  busy: boolean;
  progress: ProgressChange;
  stop(): void;
  retry(): void;
}

export type Task<T> = (job: Job, showPart: (part: T) => void) => Promise<T>;

/** Runs `task` again whenever `inputs` change, and stops the run that is no longer wanted. */
export function useJob<T>(task: Task<T> | undefined | false, inputs: DependencyList): JobState<T> {
  const [tries, setTries] = useState(0);
  const isWanted = Boolean(task);
  // oxlint-disable-next-line react-hooks/exhaustive-deps, react/use-memo -- the caller lists what `task` reads
  const question = useMemo(() => ({ task, abort: new AbortController() }), [...inputs, isWanted, tries]);
  const [answer, setAnswer] = useState<{ to: object; value?: T }>();
  const [ending, setEnding] = useState<{ of: object; error?: string }>();
  const [progress, setProgress] = useState<{ of: object; change: ProgressChange }>();

  useEffect(() => {
    if (!question.task) return undefined;
    const { signal } = question.abort;
    const show = (value: T) => void (signal.aborted || setAnswer({ to: question, value }));
    const report = (change: ProgressChange) =>
      setProgress((last) => ({
        of: question,
        change: { ...(last?.of === question && last.change), ...change },
      }));
    question.task({ signal, report }, show).then(
      (value) => {
        show(value);
        if (!signal.aborted) setEnding({ of: question });
      },
      (error) => signal.aborted || setEnding({ of: question, error: messageOf(error) }),
    );
    return () => question.abort.abort();
  }, [question]);

  const hasEnded = ending?.of === question;
  return {
    value: answer?.value,
    fresh: answer?.to === question,
    error: hasEnded ? ending.error : undefined,
    busy: isWanted && !hasEnded,
    progress: progress?.of === question ? progress.change : {},
    stop() {
      question.abort.abort();
      setEnding({ of: question, error: STOPPED });
    },
    retry: () => setTries(tries + 1),
  };
}

/** Asks the runtime a question, and again whenever its arguments change. With `tables` false, nothing is asked. */
export function useAnswer<Name extends keyof Questions>(
  tables: Tables | false,
  name: Name,
  ...args: ArgumentsOf<Name>
): JobState<AnswerOf<Name>> {
  return useJob(tables && ((job) => tables.ask(job, name, ...args)), [name, JSON.stringify(args)]);
}

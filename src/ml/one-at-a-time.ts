export type InTurn = <T>(task: () => Promise<T>) => Promise<T>;

/** Gives a function that starts each task when the one before has ended, well or not. */
export function oneAtATime(): InTurn {
  let tail: Promise<unknown> = Promise.resolve();
  return (task) => {
    const result = tail.then(task);
    tail = result.catch(() => undefined);
    return result;
  };
}

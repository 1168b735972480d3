declare const TARGET: unique symbol;

/**
 * Plain data that stands for something which cannot be data, such as an open file, a user's function or a fitted
 * model. The target lives as long as the handle does. A copy of the handle finds it too, but does not keep it alive.
 */
export interface Handle<Target = unknown> {
  readonly handle: number;
  readonly [TARGET]?: Target;
}

let nextId = 1;
const targets = new WeakMap<Handle, unknown>();
const originals = new Map<number, WeakRef<Handle>>();
const collected = new FinalizationRegistry<number>((id) => originals.delete(id));

export function handleOf<Target>(target: Target): Handle<Target> {
  const handle = { handle: nextId++ };
  targets.set(handle, target);
  originals.set(handle.handle, new WeakRef(handle));
  collected.register(handle, handle.handle);
  return handle;
}

export function targetOf<Target>({ handle }: Handle<Target>): Target {
  const original = originals.get(handle)?.deref();
  if (!original) throw new Error("This copy of a plan has outlived the plan that it was copied from.");
  return targets.get(original) as Target;
}

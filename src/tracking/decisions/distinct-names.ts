/** Names that a file can hold: no two are equal but for case. A row's own column gives way to an added one. */
export function distinctNames(added: readonly string[], own: readonly string[]): string[] {
  const taken = new Set<string>();
  const free = (wanted: string) => {
    let name = wanted;
    for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${wanted}_${number}`;
    taken.add(name.toLowerCase());
    return name;
  };
  const first = added.map(free);
  const isAdded = new Set(taken);
  return [...first, ...own.map((name) => free(isAdded.has(name.toLowerCase()) ? `${name}_input` : name))];
}

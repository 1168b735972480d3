const IS_MAC = /Mac|iPhone|iPad/.test(navigator.userAgent);

/** `keys` is a key with its modifiers, such as `Ctrl+Enter`, or two keys in a row with a space between. */
export function Keys({ keys }: { keys: string }) {
  return (
    <span className="keys">
      {keys.split(/[+ ]/).map((key, at) => (
        <kbd key={at}>{key === "Ctrl" && IS_MAC ? "⌘" : key}</kbd>
      ))}
    </span>
  );
}

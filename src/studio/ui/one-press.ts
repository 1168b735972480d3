const CONTROLS = "button, a[href], [role=menuitem], [cmdk-item]";
/** People press these again on purpose: to step further, to switch back, or to sort the other way. */
const REPEATING = "[data-repeats], [aria-pressed], [aria-expanded], th *, [role=columnheader] *";

function actsOnce({ target }: Event): boolean {
  const control = target instanceof Element && target.closest(CONTROLS);
  return Boolean(control && !control.matches(REPEATING));
}

/**
 * Makes a double click, or an Enter that is held, act once. The second click is dropped wherever it lands, since the
 * first may have put another row, a dialog or a whole screen under the pointer.
 */
export function dropRepeatedPresses(): void {
  let isDropping = false;
  const drop = (event: Event) => {
    event.preventDefault();
    event.stopImmediatePropagation();
  };
  for (const type of ["mousedown", "click", "dblclick"] as const) {
    const listener = (event: MouseEvent) => {
      if (event.detail > 1 && isDropping) drop(event);
      else if (type === "mousedown") isDropping = actsOnce(event);
    };
    addEventListener(type, listener, { capture: true });
  }
  addEventListener(
    "keydown",
    (event) => event.repeat && event.key === "Enter" && actsOnce(event) && drop(event),
    {
      capture: true,
    },
  );
}

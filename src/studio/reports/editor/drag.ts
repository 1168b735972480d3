// Moving and resizing a tile with a pointer. The report changes once, when the pointer is let go.
import type { PointerEvent as ReactPointerEvent } from "react";
import { GRID_COLUMNS, type Tile } from "../../../reports/format.ts";
import { fitting, type Size } from "../layout.ts";

/** A press that moves less than this many pixels is a click. */
const SLACK = 4;
/** The report scrolls while the pointer is this near its top or bottom. */
const EDGE = 48;

interface Drag {
  /** `dx` and `dy` are from the press, with what has scrolled since. */
  move(pointer: { x: number; y: number; dx: number; dy: number }): void;
  end(isDropped: boolean): void;
}

/** Follows a press until it is let go. Escape cancels. */
function follow(press: ReactPointerEvent<HTMLElement>, drag: Drag): void {
  if (press.button !== 0) return;
  const scroller = press.currentTarget.closest(".report-paper")!;
  const start = { x: press.clientX, y: press.clientY + scroller.scrollTop };
  let [x, y, hasMoved] = [press.clientX, press.clientY, false];
  const update = () => {
    const [dx, dy] = [x - start.x, y + scroller.scrollTop - start.y];
    hasMoved ||= Math.hypot(dx, dy) > SLACK;
    if (hasMoved) drag.move({ x, y, dx, dy });
  };
  const scrolling = setInterval(() => {
    const { top, bottom } = scroller.getBoundingClientRect();
    const step = y < top + EDGE ? -12 : y > bottom - EDGE ? 12 : 0;
    if (hasMoved && step !== 0) scroller.scrollBy(0, step);
  }, 16);
  const ended = new AbortController();
  const { signal } = ended;
  const end = (isDropped: boolean) => {
    ended.abort();
    clearInterval(scrolling);
    drag.end(isDropped && hasMoved);
  };
  press.currentTarget.setPointerCapture(press.pointerId);
  addEventListener("pointermove", (event) => (([x, y] = [event.clientX, event.clientY]), update()), {
    signal,
  });
  scroller.addEventListener("scroll", update, { signal });
  addEventListener("pointerup", () => end(true), { signal });
  addEventListener("pointercancel", () => end(false), { signal });
  addEventListener("keydown", ({ key }) => key === "Escape" && end(false), { signal });
}

const tileAround = (press: ReactPointerEvent<HTMLElement>) =>
  press.currentTarget.closest<HTMLElement>(".report-tile")!;

/** `onDrop` gets the tile's new place among the others. */
export function dragToMove(press: ReactPointerEvent<HTMLElement>, onDrop: (place: number) => void): void {
  const own = tileAround(press);
  const grid = own.parentElement!;
  const [home, gridHome] = [own.getBoundingClientRect(), grid.getBoundingClientRect()];
  const others = [...grid.children].filter((tile) => tile !== own) as HTMLElement[];
  let place: number | undefined;
  const unmark = () => others.forEach((tile) => delete tile.dataset.drop);
  follow(press, {
    move({ x, y, dx, dy }) {
      // Held inside the grid, or the tile would lengthen the page that scrolls after it.
      own.style.translate = `${dx}px ${Math.min(dy, gridHome.bottom - home.top)}px`;
      own.dataset.dragged = "";
      unmark();
      const boxes = others.map((tile) => tile.getBoundingClientRect());
      const distance = ({ left, right, top, bottom }: DOMRect, atX = x, atY = y) =>
        Math.hypot(Math.max(left - atX, 0, atX - right), 4 * Math.max(top - atY, 0, atY - bottom));
      const distances = boxes.map((box) => distance(box));
      const least = Math.min(...distances);
      place = undefined;
      if (distance(home, press.clientX + dx, press.clientY + dy) <= least) return;
      const nearest = distances.indexOf(least);
      const box = boxes[nearest];
      const isStacked = box.width > 0.9 * gridHome.width || y > box.bottom + EDGE;
      const isAfter = isStacked ? y > box.top + box.height / 2 : x > box.left + box.width / 2;
      others[nearest].dataset.drop = isStacked ? (isAfter ? "below" : "above") : isAfter ? "after" : "before";
      place = nearest + Number(isAfter);
    },
    end(isDropped) {
      own.style.translate = "";
      delete own.dataset.dragged;
      unmark();
      if (isDropped && place !== undefined) onDrop(place);
    },
  });
}

/** Shows an outline of the new size, since the tile itself would jump to another row under the pointer. */
export function dragToResize(
  press: ReactPointerEvent<HTMLElement>,
  tile: Tile,
  onDrop: (size: Size) => void,
): void {
  const own = tileAround(press);
  const style = getComputedStyle(own);
  const [gap, row] = ["--gap", "--row"].map((name) => parseFloat(style.getPropertyValue(name)));
  const [columnStep, rowStep] = [(own.parentElement!.clientWidth + gap) / GRID_COLUMNS, row + gap];
  const shownRows = Math.max(tile.height, Math.round((own.offsetHeight + gap) / rowStep));
  const outline = Object.assign(document.createElement("div"), { className: "tile-outline" });
  let size: Size = tile;
  follow(press, {
    move({ dx, dy }) {
      size = fitting(tile.kind, { width: tile.width + dx / columnStep, height: shownRows + dy / rowStep });
      outline.style.width = `${size.width * columnStep - gap}px`;
      outline.style.height = `${size.height * rowStep - gap}px`;
      outline.textContent = `${size.width} × ${size.height}`;
      own.append(outline);
    },
    end(isDropped) {
      outline.remove();
      if (isDropped) onDrop(size);
    },
  });
}

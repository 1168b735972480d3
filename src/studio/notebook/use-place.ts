import { type RefObject, useEffect, useLayoutEffect } from "react";
import type { NotebookSession } from "./notebook-session.ts";
import { placeIn, rememberPlace } from "./place.ts";

const REST_MILLISECONDS = 150;

const cellsIn = (scroller: HTMLElement) => [...scroller.querySelectorAll<HTMLElement>("[data-cell-id]")];
const topOf = (element: HTMLElement) => element.getBoundingClientRect().top;

/** Opens a notebook where it was left. A cell anchors the place, since heights change as outputs are drawn. */
export function usePlace(session: NotebookSession, scrollerRef: RefObject<HTMLElement | null>): void {
  useLayoutEffect(() => {
    const [scroller, place] = [scrollerRef.current!, placeIn(session.file.path.get())];
    const cell = cellsIn(scroller).find(({ dataset }) => dataset.cellId === place?.topId);
    if (cell) scroller.scrollBy({ top: topOf(cell) - topOf(scroller) + place!.offset });
  }, [session, scrollerRef]);

  useEffect(() => {
    const scroller = scrollerRef.current!;
    let timer: ReturnType<typeof setTimeout> | undefined;
    function remember(): void {
      const edge = topOf(scroller);
      const cell = cellsIn(scroller).find((other) => other.getBoundingClientRect().bottom > edge);
      if (!cell) return;
      rememberPlace(session.file.path.get(), {
        topId: cell.dataset.cellId!,
        offset: edge - topOf(cell),
        selectedId: session.view.get().selectedId,
      });
    }
    function rememberSoon(): void {
      clearTimeout(timer);
      timer = setTimeout(remember, REST_MILLISECONDS);
    }
    const ending = new AbortController();
    scroller.addEventListener("scroll", rememberSoon, { passive: true, signal: ending.signal });
    addEventListener("pagehide", remember, { signal: ending.signal });
    const unsubscribe = session.view.subscribe(rememberSoon);
    return () => {
      clearTimeout(timer);
      ending.abort();
      unsubscribe();
    };
  }, [session, scrollerRef]);
}

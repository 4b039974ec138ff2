// The wheel scrolls the page past a map, unless the map was clicked first or Ctrl is held (as in a pinch).
function scrollPast(event) {
  const map = event.target.closest?.('[data-testid="stDeckGlJsonChart"]');
  if (map && !event.ctrlKey && !event.metaKey && !map.contains(document.activeElement)) event.stopPropagation();
}

function focusMap(event) {
  if (event.target.matches?.('[data-testid="stDeckGlJsonChart"] canvas')) event.target.focus({ preventScroll: true });
}

// Reports the page's width when it is no longer near the one that the maps were drawn for.
export default function ({ data: drawnFor, setTriggerValue }) {
  const page = document.querySelector('[data-testid="stMainBlockContainer"]');
  let waiting;
  const observer = new ResizeObserver(([{ contentRect }]) => {
    clearTimeout(waiting);
    const width = Math.round(contentRect.width);
    if (width && Math.abs(width / drawnFor - 1) > 0.04) waiting = setTimeout(setTriggerValue, 250, "width", width);
  });
  observer.observe(page);
  page.addEventListener("wheel", scrollPast, { capture: true, passive: true });
  page.addEventListener("pointerdown", focusMap, { capture: true });
  return () => {
    clearTimeout(waiting);
    observer.disconnect();
  };
}

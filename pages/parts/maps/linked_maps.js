// The mouse and keys on maps, whichever way they are drawn.
const MAP = ".deck-events-root, .canvas-map";
const MIRRORED_POINTER = 1000; // added to a pointer's id, so that each map follows only its own copy
let dragged = null;

// The wheel scrolls the page past a map, unless the map was clicked first or Ctrl is held (as in a pinch).
function wheel(event) {
  const map = event.target.closest?.(MAP);
  if (!map || !event.isTrusted) return;
  if (event.ctrlKey || event.metaKey || map.contains(document.activeElement)) mirror(event, map);
  else event.stopPropagation();
}

function pointer(event) {
  if (!event.isTrusted) return;
  if (event.type === "pointerdown") dragged = event.target.closest?.(MAP);
  if (dragged) mirror(event, dragged);
  if (event.type !== "pointermove" && event.type !== "pointerdown" && event.isPrimary) dragged = null;
}

// deck.gl makes its own double click out of the pointer's events, and ignores this one.
function dblclick(event) {
  const map = event.target.closest?.(".canvas-map");
  if (map && event.isTrusted) mirror(event, map);
}

function key(event) {
  if (event.isTrusted && event.target.matches?.(MAP)) mirror(event, event.target);
}

// Maps side by side move together. Streamlit gives no hold on their views, so each gets a copy of the input.
function mirror(event, map) {
  const own = map.getBoundingClientRect();
  for (const other of map.closest('[data-testid="stHorizontalBlock"]')?.querySelectorAll(MAP) ?? []) {
    const box = other.getBoundingClientRect();
    if (other === map || Math.abs(box.width - own.width) > 2) continue; // one of them fills the screen
    const copy = {};
    for (const name in event) copy[name] = event[name];
    copy.clientX += box.left - own.left;
    copy.clientY += box.top - own.top;
    copy.pointerId += MIRRORED_POINTER;
    (event.type === "pointermove" ? window : other).dispatchEvent(new event.constructor(event.type, copy));
  }
}

const LISTENERS = { wheel, dblclick, keydown: key };
for (const phase of ["down", "move", "up", "cancel"]) LISTENERS[`pointer${phase}`] = pointer;

for (const [type, listener] of Object.entries(LISTENERS)) {
  document.addEventListener(type, listener, { capture: true, passive: true });
}

// A map on a plain canvas: its view, which follows the mouse, fingers and keys as deck.gl's does, and its tooltip.
// The browser moves the painted picture while the view changes, and it is painted anew at each pause.
const OVERHANG = 0.35; // of the window, painted on each side so that a drag uncovers no gap
const PAUSE_MS = 120, HELD_PAUSE_MS = 500; // a hand that still holds the map may be about to go on
const KEY_PIXELS = 100, CLOSEST_ZOOM = 16;
const KEY_MOVES = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const KEY_ZOOMS = { "+": 2, "=": 2, "-": 0.5 };
const MARKUP = `<div class="canvas-map" tabindex="0"><canvas></canvas><div class="map-tooltip" hidden></div></div>
  <button class="map-fullscreen" aria-label="Fullscreen" title="Fullscreen">
    <svg viewBox="0 0 24 24"><path d="M5 10V5h5M14 5h5v5M19 14v5h-5M10 19H5v-5"/></svg></button>`;

class CanvasMap {
  layers = [];
  pointers = new Map();
  removed = new AbortController();

  constructor(parent) {
    this.figure = Object.assign(document.createElement("div"), { className: "canvas-figure", innerHTML: MARKUP });
    this.figure.setAttribute("role", "figure");
    parent.append(this.figure);
    [this.window, this.canvas, this.tooltip] = this.figure.querySelectorAll("div, canvas");
    // This keeps the canvas on the processor: a graphics card that is only imitated is far slower.
    this.pen = this.canvas.getContext("2d", { willReadFrequently: true });
    const options = { signal: this.removed.signal, passive: false };
    const on = (target, type, listener) => target.addEventListener(type, listener, options);
    on(this.window, "pointerdown", (event) => event.button || this.pointers.set(event.pointerId, this.pixelOf(event)));
    on(window, "pointermove", (event) => this.drag(event));
    for (const type of ["pointerup", "pointercancel"]) {
      on(window, type, (event) => this.pointers.delete(event.pointerId) && this.paintSoon());
    }
    for (const type of ["pointermove", "click"]) on(this.window, type, (event) => this.point(event));
    on(this.window, "pointerleave", () => (this.tooltip.hidden = true));
    on(this.window, "dblclick", (event) => this.move([0, 0], event.shiftKey ? 0.5 : 2, this.pixelOf(event)));
    on(this.window, "wheel", (event) => this.wheel(event));
    on(this.window, "keydown", (event) => this.key(event));
    on(this.figure.querySelector("button"), "click", () =>
      document.fullscreenElement ? document.exitFullscreen() : this.figure.requestFullscreen());
    this.resizing = new ResizeObserver(() => this.paint());
    this.resizing.observe(this.window);
  }

  remove() {
    this.removed.abort();
    this.resizing.disconnect();
    this.figure.remove();
  }

  // The view that the user has moved to stays, until the server fits another.
  async show({ deck: json, tooltip, alt, height }) {
    this.figure.setAttribute("aria-label", alt);
    this.figure.style.height = `${height}px`;
    if (json === this.json) return;
    const deck = JSON.parse((this.json = json));
    this.figure.ariaBusy = "true";
    const layers = await Promise.all(deck.layers.map(prepared));
    if (json !== this.json) return;
    const { longitude, latitude, zoom, minZoom } = deck.initialViewState;
    const fitting = JSON.stringify([deck.views, deck.initialViewState]);
    if (fitting !== this.fitting) {
      const [x, y] = project([longitude, latitude]);
      this.view = { x, y, scale: WORLD_PIXELS * 2 ** zoom };
    }
    Object.assign(this, { layers, fitting, minZoom, tipField: tooltip.text.slice(1, -1) });
    Object.assign(this.tooltip.style, tooltip.style);
    this.tooltip.hidden = true;
    this.paint();
    this.figure.ariaBusy = "false";
  }

  get frame() {
    return { ...this.view, width: this.window.clientWidth, height: this.window.clientHeight };
  }

  paint() {
    clearTimeout(this.pause);
    const { width, height } = this.frame, wanted = JSON.stringify([this.frame, devicePixelRatio]);
    if (!this.view || !width || (this.painted?.layers === this.layers && this.painted.for === wanted)) return;
    const [side, top] = [width, height].map((pixels) => Math.round(OVERHANG * pixels));
    const frame = { ...this.view, width: width + 2 * side, height: height + 2 * top };
    this.painted = { ...frame, layers: this.layers, for: wanted };
    Object.assign(this.canvas, { width: frame.width * devicePixelRatio, height: frame.height * devicePixelRatio });
    this.canvas.style.cssText = `left: ${-side}px; top: ${-top}px; width: ${frame.width}px; height: ${frame.height}px`;
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    paintLayers(this.pen, this.layers, frame);
  }

  // Shifts the view by some pixels, and zooms it by a factor around a pixel.
  move([right, below], factor = 1, around = [0, 0]) {
    if (!this.painted) return;
    const { x, y, scale } = this.view;
    const [least, most] = [this.minZoom, CLOSEST_ZOOM].map((zoom) => WORLD_PIXELS * 2 ** zoom);
    const zoomed = Math.max(Math.min(least, scale), Math.min(most, scale * factor)), closer = 1 / scale - 1 / zoomed;
    this.view = {
      x: x - right / scale + around[0] * closer,
      y: Math.max(-0.5, Math.min(0.5, y - below / scale + around[1] * closer)),
      scale: zoomed,
    };
    const shift = [this.painted.x - this.view.x, this.painted.y - this.view.y].map((share) => `${share * zoomed}px`);
    this.canvas.style.transform = `translate(${shift}) scale(${zoomed / this.painted.scale})`;
    this.tooltip.hidden = true;
    this.paintSoon();
  }

  paintSoon() {
    clearTimeout(this.pause);
    this.pause = setTimeout(() => this.paint(), this.pointers.size ? HELD_PAUSE_MS : PAUSE_MS);
  }

  // From the middle of the window.
  pixelOf({ clientX, clientY }) {
    const { left, top, width, height } = this.window.getBoundingClientRect();
    return [clientX - left - width / 2, clientY - top - height / 2];
  }

  drag(event) {
    const before = this.pointers.get(event.pointerId);
    if (!before) return;
    const now = this.pixelOf(event), other = [...this.pointers.values()].find((pixel) => pixel !== before);
    this.pointers.set(event.pointerId, now);
    const apart = ([left, top]) => Math.hypot(left - other[0], top - other[1]) || 1;
    if (other) this.move([0, 0], apart(now) / apart(before), other);
    else this.move([now[0] - before[0], now[1] - before[1]]);
  }

  wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 40 : 1);
    this.move([0, 0], 2 ** Math.max(-1, Math.min(1, -pixels / (event.ctrlKey ? 100 : 200))), this.pixelOf(event));
  }

  key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey || !(event.key in KEY_MOVES || event.key in KEY_ZOOMS)) return;
    event.preventDefault();
    this.move((KEY_MOVES[event.key] ?? [0, 0]).map((way) => way * KEY_PIXELS), KEY_ZOOMS[event.key]);
  }

  point(event) {
    if (!this.view || this.pointers.size) return;
    const frame = this.frame, [right, below] = this.pixelOf(event);
    const left = right + frame.width / 2, top = below + frame.height / 2;
    const row = rowAt(this.layers, frame, left, top);
    this.tooltip.hidden = !row;
    if (!row) return;
    this.tooltip.textContent = row[this.tipField];
    // Beside the pointer, on the side that has room.
    const beside = (at, size, room) => `${at + 12 + size <= room ? at + 12 : Math.max(0, at - 12 - size)}px`;
    this.tooltip.style.left = beside(left, this.tooltip.offsetWidth, frame.width);
    this.tooltip.style.top = beside(top, this.tooltip.offsetHeight, frame.height);
  }
}

const shown = new WeakMap();

export default function ({ data, parentElement }) {
  if (!shown.has(parentElement)) shown.set(parentElement, new CanvasMap(parentElement));
  const map = shown.get(parentElement);
  map.show(data);
  return () => {
    map.remove();
    if (shown.get(parentElement) === map) shown.delete(parentElement);
  };
}

// Tells the server how wide the page is, its theme and whether there is a graphics card, when it does not know yet.
const SOFTWARE = /swiftshader|llvmpipe|softpipe|basic render|software/i;
const RESIZED_MS = 250, NEAR = 0.04;

function hasGraphicsCard() {
  const gl = document.createElement("canvas").getContext("webgl2", { failIfMajorPerformanceCaveat: true });
  if (!gl) return false;
  const renderer = gl.getParameter(gl.getExtension("WEBGL_debug_renderer_info")?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER);
  gl.getExtension("WEBGL_lose_context")?.loseContext();
  return !SOFTWARE.test(renderer);
}

let graphicsCard, unwatch;

export default function ({ data: known, parentElement, setStateValue }) {
  unwatch?.();
  graphicsCard ??= hasGraphicsCard();
  const app = document.querySelector('[data-testid="stApp"]');
  let waiting, width;
  function tell() {
    clearTimeout(waiting);
    const dark = getComputedStyle(app).colorScheme === "dark";
    const resized = !(known && Math.abs(width / known.width - 1) <= NEAR);
    const news = width && (resized || dark !== known.dark);
    parentElement.ariaBusy = "true";
    waiting = setTimeout(() => {
      if (news) {
        // So that it is said only once: Streamlit loses an upload or a click that it sends in one batch with this.
        known = { width, graphics_card: graphicsCard, dark };
        setStateValue("screen", known);
      }
      parentElement.ariaBusy = "false";
    }, resized && known ? RESIZED_MS : 0);
  }
  const resizing = new ResizeObserver(([{ contentRect }]) => {
    width = Math.round(contentRect.width);
    tell();
  });
  const restyling = new MutationObserver(tell);
  resizing.observe(document.querySelector('[data-testid="stMainBlockContainer"]'));
  restyling.observe(app, { attributeFilter: ["class"] });
  unwatch = () => {
    clearTimeout(waiting);
    resizing.disconnect();
    restyling.disconnect();
  };
  return unwatch;
}

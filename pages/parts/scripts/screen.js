// Tells the server how wide the page is and whether there is a graphics card, when it does not know yet.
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
  let waiting;
  const observer = new ResizeObserver(([{ contentRect }]) => {
    clearTimeout(waiting);
    const width = Math.round(contentRect.width);
    const news = width && !(known && Math.abs(width / known.width - 1) <= NEAR);
    parentElement.ariaBusy = "true";
    waiting = setTimeout(() => {
      if (news) setStateValue("screen", { width, graphics_card: graphicsCard });
      parentElement.ariaBusy = "false";
    }, news && known ? RESIZED_MS : 0);
  });
  observer.observe(document.querySelector('[data-testid="stMainBlockContainer"]'));
  unwatch = () => {
    clearTimeout(waiting);
    observer.disconnect();
  };
  return unwatch;
}

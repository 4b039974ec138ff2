// Draws the charts, and lets the maps of a pair zoom and pan together.
"use strict";

const tools = { displaylogo: false, responsive: true, modeBarButtons: [["toImage", "resetScale2d"]] };
const drawn = [...document.querySelectorAll(".chart")].map((chart) => {
  const { data, layout } = JSON.parse(chart.dataset.figure);
  layout.font = { ...layout.font, family: getComputedStyle(chart).fontFamily, color: "#16252D" };
  return Plotly.newPlot(chart, data, layout, tools);
});
Promise.all(drawn).then(() => document.body.classList.add("drawn"));

for (const pair of document.querySelectorAll(".maps")) {
  const maps = [...pair.querySelectorAll("svg")];
  const { width, height } = maps[0].viewBox.baseVal;
  let [x, y, scale] = [width / 2, height / 2, 1];
  const between = (value, low, high) => Math.min(Math.max(value, low), high);

  function show(factor = 1) {
    scale = between(scale * factor, 1 / 16, 1);
    const [across, down] = [width * scale, height * scale];
    x = between(x, across / 2, width - across / 2);
    y = between(y, down / 2, height - down / 2);
    for (const map of maps) map.setAttribute("viewBox", `${x - across / 2} ${y - down / 2} ${across} ${down}`);
    pair.style.setProperty("--scale", scale);
    pair.classList.toggle("zoomed", scale < 1);
  }

  for (const button of pair.querySelectorAll("button")) {
    button.onclick = () => show({ in: 0.5, out: 2, home: Infinity }[button.dataset.zoom]);
  }
  for (const map of maps) {
    map.ondblclick = (event) => {
      ({ x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse()));
      show(0.5);
    };
    map.onpointermove = (event) => {
      if (event.buttons !== 1) return;
      const step = (width * scale) / map.clientWidth;
      [x, y] = [x - event.movementX * step, y - event.movementY * step];
      show();
    };
  }
}

// pydeck's layers, as lapcore/views/maps_deck.py writes them, painted on a plain canvas.
// A place is [x, y] in shares of the Web Mercator world. A frame is the window onto it: the place at its
// centre, its width and height, and its scale, which is the world's width in pixels.
const WORLD_PIXELS = 512; // at zoom 0
const FINEST_PIXELS = 0.7, PICKING_PIXELS = 2;
const MOST_IMAGES = 600;

function project([longitude, latitude]) {
  const radians = (Math.max(-85, Math.min(85, latitude)) * Math.PI) / 180;
  return [longitude / 360, -Math.asinh(Math.tan(radians)) / (2 * Math.PI)];
}

const css = ([red, green, blue, alpha]) => `rgb(${red} ${green} ${blue} / ${alpha / 255})`;
const valueOf = (accessor, row) => (typeof accessor === "string" ? row[accessor.replace("@@=", "")] : accessor);
const across = (frame, x) => frame.width / 2 + (x - frame.x) * frame.scale;
const down = (frame, y) => frame.height / 2 + (y - frame.y) * frame.scale;

// Each kind makes a shape of a row, with the box that it covers and how many pixels it reaches beyond that.
// It paints the shapes that are in a frame, and says whether one of them covers a pixel.
const KINDS = {
  GeoJsonLayer: {
    rows: ({ features }) => features.flatMap((land) => land.geometry.coordinates.flat()),
    shape(layer, ring) {
      const places = ring.map(project), xs = places.map(([x]) => x), ys = places.map(([, y]) => y);
      return { places, box: [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)], reach: 0 };
    },
    paint(pen, layer, shapes, frame) {
      pen.beginPath();
      for (const { places } of shapes) {
        let [lastX, lastY] = places[0];
        pen.moveTo(across(frame, lastX), down(frame, lastY));
        for (const [x, y] of places) {
          if ((Math.abs(x - lastX) + Math.abs(y - lastY)) * frame.scale < FINEST_PIXELS) continue;
          pen.lineTo(across(frame, (lastX = x)), down(frame, (lastY = y)));
        }
      }
      pen.fillStyle = css(layer.getFillColor);
      pen.fill("evenodd");
    },
  },

  LineLayer: {
    shape(layer, row) {
      const [x, y] = project(valueOf(layer.getSourcePosition, row));
      let [toX, toY] = project(valueOf(layer.getTargetPosition, row));
      toX -= Math.round(toX - x); // the shorter way round
      const box = [Math.min(x, toX), Math.min(y, toY), Math.max(x, toX), Math.max(y, toY)];
      return { x, y, toX, toY, box, reach: valueOf(layer.getWidth, row) / 2 };
    },
    paint(pen, layer, shapes, frame) {
      pen.strokeStyle = css(layer.getColor);
      for (const { x, y, toX, toY, reach } of shapes) {
        pen.lineWidth = 2 * reach;
        pen.beginPath();
        pen.moveTo(across(frame, x), down(frame, y));
        pen.lineTo(across(frame, toX), down(frame, toY));
        pen.stroke();
      }
    },
    covers(layer, { x, y, toX, toY, reach }, right, below, frame) {
      const east = (toX - x) * frame.scale, south = (toY - y) * frame.scale;
      const along = Math.max(0, Math.min(1, (right * east + below * south) / (east ** 2 + south ** 2 || 1)));
      return Math.hypot(right - along * east, below - along * south) <= reach + PICKING_PIXELS;
    },
  },

  ScatterplotLayer: {
    shape: (layer, row) => atPlace(layer, row, valueOf(layer.getRadius, row)),
    paint(pen, layer, shapes, frame) {
      pen.fillStyle = css(layer.getFillColor);
      if (layer.stroked) Object.assign(pen, { strokeStyle: css(layer.getLineColor), lineWidth: layer.lineWidthMinPixels });
      for (const { x, y, reach } of shapes) {
        pen.beginPath();
        pen.arc(across(frame, x), down(frame, y), reach, 0, 2 * Math.PI);
        pen.fill();
        if (layer.stroked) pen.stroke();
      }
    },
    covers: (layer, { reach }, right, below) => Math.hypot(right, below) <= reach + PICKING_PIXELS,
  },

  IconLayer: {
    async shape(layer, row) {
      const icon = valueOf(layer.getIcon, row);
      const shape = atPlace(layer, row, Math.max(icon.width, icon.height));
      return { ...shape, icon, size: valueOf(layer.getSize, row), image: await imageAt(icon.url) };
    },
    paint(pen, layer, shapes, frame) {
      for (const shape of shapes) {
        const [left, top, width, height] = iconBox(layer, shape, frame);
        pen.drawImage(shape.image, across(frame, shape.x) + left, down(frame, shape.y) + top, width, height);
      }
    },
    covers(layer, shape, right, below, frame) {
      const [left, top, width, height] = iconBox(layer, shape, frame);
      // The image of a label that stands apart is mostly empty, and must not hide what lies under it.
      const pen = (shape.probe ??= new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true }));
      if (right < left || right > left + width || below < top || below > top + height) return false;
      pen.clearRect(0, 0, 1, 1);
      pen.drawImage(shape.image, left - right, top - below, width, height);
      return pen.getImageData(0, 0, 1, 1).data[3] > 25;
    },
  },
};

function atPlace(layer, row, reach) {
  const [x, y] = project(valueOf(layer.getPosition, row));
  return { x, y, box: [x, y, x, y], reach };
}

// Left, top, width and height, in pixels from the icon's place.
function iconBox(layer, { icon, size }, frame) {
  const wanted = layer.sizeUnits === "common" ? (size * frame.scale) / WORLD_PIXELS : size;
  const shrunk = Math.max(layer.sizeMinPixels ?? 0, Math.min(layer.sizeMaxPixels ?? Infinity, wanted)) / icon.height;
  const { width, height, anchorX = width / 2, anchorY = height / 2 } = icon;
  return [-anchorX, -anchorY, width, height].map((pixels) => pixels * shrunk);
}

const images = new Map(), files = new Map();

function imageAt(url) {
  if (images.size > MOST_IMAGES) images.clear();
  if (!images.has(url)) {
    const image = Object.assign(new Image(), { src: url });
    images.set(url, new Promise((onload, onerror) => Object.assign(image, { onload, onerror })).then(() => image));
  }
  return images.get(url);
}

// The layer with its shapes. Those of a file, which is land or borders, are made once for all maps.
async function prepared(layer) {
  const kind = KINDS[layer["@@type"]];
  const shapesOf = (data) => Promise.all((kind.rows?.(data) ?? data).map((row) => kind.shape(layer, row)));
  if (typeof layer.data !== "string") return { layer, kind, shapes: await shapesOf(layer.data) };
  if (!files.has(layer.data)) files.set(layer.data, fetch(layer.data).then((file) => file.json()).then(shapesOf));
  try {
    return { layer, kind, shapes: await files.get(layer.data) };
  } catch {
    files.delete(layer.data); // the next map tries again, and this one shows its marks without the ground
    return { layer, kind, shapes: [] };
  }
}

// The frame, once for each copy of the world that it shows. Russia and long lines reach into the next one.
function copies(frame) {
  const half = frame.width / 2 / frame.scale, found = [];
  for (let turn = Math.floor(frame.x - half); turn <= Math.ceil(frame.x + half); turn++) {
    found.push({ ...frame, x: frame.x - turn });
  }
  return found;
}

function paintLayers(pen, layers, frame) {
  for (const { layer, kind, shapes } of layers) {
    for (const copy of copies(frame)) {
      const inFrame = ({ box: [west, north, east, south], reach }) =>
        across(copy, east) >= -reach && across(copy, west) <= copy.width + reach &&
        down(copy, south) >= -reach && down(copy, north) <= copy.height + reach;
      kind.paint(pen, layer, shapes.filter(inFrame), copy);
    }
  }
}

// The row that is drawn uppermost at a pixel, of those with a tooltip.
function rowAt(layers, frame, left, top) {
  for (const { layer, kind, shapes } of layers.filter(({ layer }) => layer.pickable).reverse()) {
    for (const copy of copies(frame)) {
      const covers = (shape) => kind.covers(layer, shape, left - across(copy, shape.x), top - down(copy, shape.y), copy);
      const found = shapes.findLastIndex(covers);
      if (found >= 0) return layer.data[found];
    }
  }
}

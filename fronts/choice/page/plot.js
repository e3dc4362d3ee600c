// What the trade-off and the map share: a BokehJS figure that pans and zooms, colours, a tooltip.

const ZOOM_STEP = 1.5;
const REACH = 12; // pixels from the pointer, within which it points at a mark

/** A figure that fills `host`. `onPoint` and `onClick` get the pointer's place in pixels. */
class Plot {
  constructor(host, options, { onPoint, onClick, onReset }) {
    const pan = new Bokeh.PanTool();
    const wheel = new Bokeh.WheelZoomTool({ modifiers: { ctrl: true }, zoom_on_axis: false });
    this.figure = Bokeh.Plotting.figure({
      x_range: new Bokeh.Range1d(),
      y_range: new Bokeh.Range1d(),
      sizing_mode: "stretch_both",
      tools: [pan, wheel],
      toolbar_location: null,
      outline_line_color: null,
      lod_threshold: null,
      ...options,
    });
    this.figure.toolbar.active_scroll = wheel;
    this.axes = [
      { range: this.figure.x_range, isLog: options.x_axis_type === "log" },
      { range: this.figure.y_range, isLog: options.y_axis_type === "log" },
    ];
    const placeOf = (event) => this.pixelMaker()(event.x, event.y);
    this.figure.on_event("mousemove", (event) => showTooltip(onPoint(placeOf(event))));
    // BokehJS reports a second click that comes soon as a double one, wherever it is.
    for (const name of ["tap", "doubletap"]) {
      this.figure.on_event(name, (event) => onClick(placeOf(event)));
    }
    this.host = host;
    this.zoomActions = {
      "+": () => this.zoom(1 / ZOOM_STEP),
      "-": () => this.zoom(ZOOM_STEP),
      0: onReset,
    };
  }

  async show() {
    const button = (key, text, title) =>
      element(
        "button",
        { type: "button", title, ariaLabel: title, onclick: this.zoomActions[key] },
        text,
      );
    const canvas = element("div", { className: "canvas", onpointerleave: () => showTooltip(null) });
    const buttons = [
      button("+", "+", "Zoom in"),
      button("-", "−", "Zoom out"),
      button("0", "All", "Show all"),
    ];
    this.host.replaceChildren(canvas, element("div", { className: "zoom" }, ...buttons));
    await Bokeh.Plotting.show(this.figure, canvas);
  }

  /** Do what `actions` has for a key, or zoom. */
  onKeys(actions) {
    const all = { ...this.zoomActions, "=": this.zoomActions["+"], ...actions };
    this.host.onkeydown = (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(all, event.key)) return;
      event.preventDefault();
      all[event.key]();
    };
  }

  /** Add marks of a kind, such as "scatter", and return the source that takes their data. */
  addMarks(kind, columns, style) {
    const data = Object.fromEntries(columns.map((name) => [name, []]));
    const fields = Object.fromEntries(columns.map((name) => [name, { field: name }]));
    const source = new Bokeh.ColumnDataSource({ data });
    this.figure[kind]({ source, ...fields, ...style });
    return source;
  }

  /** Show the part of an axis between two fractions of what it shows now. */
  crop(axis, from, to) {
    const { range, isLog } = this.axes[axis];
    const { start, end } = range;
    const at = (t) => (isLog ? start ** (1 - t) * end ** t : start + t * (end - start));
    range.setv({ start: at(from), end: at(to) });
  }

  /** Zoom about `focus`, which is given as fractions of the two axes. */
  zoom(factor) {
    this.focus().forEach((fraction, axis) => {
      const centre = fraction >= 0 && fraction <= 1 ? fraction : 0.5;
      this.crop(axis, centre * (1 - factor), centre + (1 - centre) * factor);
    });
  }

  focus() {
    return [0.5, 0.5];
  }

  /** Return a function that says how far along an axis a value lies now, from 0 to 1. */
  fractionMaker(axis) {
    const { range, isLog } = this.axes[axis];
    const scale = isLog ? Math.log : (value) => value;
    const [start, end] = [scale(range.start), scale(range.end)];
    return (value) => (scale(value) - start) / (end - start);
  }

  /** Return a function that turns a point into pixels from the lower left corner, as it is now. */
  pixelMaker(width = this.figure.inner_width, height = this.figure.inner_height) {
    const [across, up] = [this.fractionMaker(0), this.fractionMaker(1)];
    return (x, y) => [across(x) * width, up(y) * height];
  }
}

/** Return the item of the least `distance`, or null if none is within `reach`. */
function nearest(items, distance, reach = REACH) {
  let found = null;
  for (const item of items) {
    const away = distance(item);
    if (away < reach) [found, reach] = [item, away];
  }
  return found;
}

const distanceBetween = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** Colours from light to dark, for values from 0 to 1. */
class ColourScale {
  constructor(...stops) {
    this.stops = stops;
  }

  at(fraction) {
    const place = clamp(fraction, 0, 1) * (this.stops.length - 1);
    const [low, high] = [this.stops[Math.floor(place)], this.stops[Math.ceil(place)]];
    return `rgb(${low.map((part, i) => Math.round(part + (place % 1) * (high[i] - part)))})`;
  }

  legendEntry(low, high) {
    const bar = swatch("scale");
    bar.style.background = `linear-gradient(to right, ${this.stops.map((stop) => `rgb(${stop})`)})`;
    return element("li", {}, low, bar, high);
  }
}

const SHADES = new ColourScale([180, 222, 150], [65, 182, 196], [34, 94, 168], [8, 29, 88]);

const pointer = { x: 0, y: 0 };
for (const name of ["pointermove", "pointerdown"]) {
  addEventListener(
    name,
    (event) => Object.assign(pointer, { x: event.clientX, y: event.clientY }),
    true,
  );
}
addEventListener("scroll", () => showTooltip(null));
addEventListener("keydown", () => showTooltip(null));

/** Show a heading and further lines beside the pointer, or nothing for null. */
function showTooltip(lines) {
  const tooltip = byId("tooltip");
  tooltip.hidden = lines === null;
  if (lines === null) return;
  const [heading, ...rest] = lines;
  tooltip.replaceChildren(
    element("strong", {}, heading),
    ...rest.map((line) => element("div", {}, line)),
  );
  const { clientWidth, clientHeight } = document.documentElement;
  tooltip.style.left = "0"; // where it has all the room that it wants
  const fitsRight = pointer.x + 16 + tooltip.offsetWidth < clientWidth;
  tooltip.style.left = `${Math.max(0, fitsRight ? pointer.x + 16 : pointer.x - 16 - tooltip.offsetWidth)}px`;
  tooltip.style.top = `${Math.max(0, Math.min(pointer.y + 12, clientHeight - tooltip.offsetHeight))}px`;
}

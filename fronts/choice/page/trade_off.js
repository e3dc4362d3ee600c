// The chart with a dot for each tree, and a line to drag for the limit on each of its axes.

const MARGIN = 0.06; // around the dots, as a share of their range

class TradeOff {
  /** `actions` has `select(tree)`, `setLimit(weight, limit)` and `settle()`. */
  constructor(front, actions) {
    this.front = front;
    this.actions = actions;
    // With one weight, the trees' numbers stand in for a second.
    this.treeNumbers = new Weight({ name: "Tree", totals: front.trees });
    this.hasUnproven = front.optimal.includes(0) && front.optimal.includes(1);
    this.choices = ["x-weight", "y-weight", "colour-weight"].map(byId);
    this.choices.forEach((select, place) => {
      select.append(...front.weights.map((weight, i) => new Option(weight.name, i)));
      select.selectedIndex = place < front.weights.length ? place : -1;
      select.onchange = () => this.rebuild();
    });
    byId("axis-choices").hidden = front.weights.length < 3;
  }

  /** Build anew, once any earlier building has ended. */
  rebuild() {
    this.building = Promise.resolve(this.building)
      .then(() => this.build())
      .then(() => this.show(this.state));
  }

  /** Make the figure for the chosen weights. BokehJS cannot change an axis's scale afterwards. */
  async build() {
    const [x, y, shade] = this.choices.map((select) => this.front.weights[select.selectedIndex]);
    this.shownWeights = [x, y ?? this.treeNumbers];
    this.shadeWeight = shade;
    this.drawnTrees = null;
    const [xType, yType] = this.shownWeights.map((weight) =>
      weight.logarithmic ? "log" : "linear",
    );
    this.plot?.figure.document.clear();
    this.plot = new Plot(
      byId("trade-off"),
      { x_axis_type: xType, y_axis_type: yType, min_border_right: 30 },
      {
        onPoint: (place) => this.tooltipAt(place),
        onClick: (place) => this.selectAt(place),
        onReset: () => this.showAll(),
      },
    );
    this.plot.focus = () =>
      this.pointOf(this.state.tree).map((value, axis) => this.plot.fractionMaker(axis)(value));
    this.styleAxes();
    this.addMarks();
    this.limitLines = [x, y].filter(Boolean).map((weight, axis) => this.addLimitLine(weight, axis));
    this.plot.onKeys({
      ArrowLeft: () => this.step(-1, 0),
      ArrowRight: () => this.step(1, 0),
      ArrowDown: () => this.step(-1, 1),
      ArrowUp: () => this.step(1, 1),
      PageUp: () => this.step(-Math.ceil(this.state.within.length / 10), 0),
      PageDown: () => this.step(Math.ceil(this.state.within.length / 10), 0),
      Home: () => this.step(-Infinity, 0),
      End: () => this.step(Infinity, 0),
    });
    this.showAll();
    await this.plot.show();
  }

  styleAxes() {
    const { xaxis, yaxis, grid } = this.plot.figure;
    grid.grid_line_color = "#eceef1";
    [xaxis, yaxis].forEach((axis, i) => {
      const weight = this.shownWeights[i];
      const size = Math.max(Math.abs(weight.least), Math.abs(weight.most));
      axis.minor_tick_line_color = null;
      axis.axis_line_color = axis.major_tick_line_color = colour("outside");
      axis.major_label_text_color = colour("quiet");
      axis.major_label_text_font_size = "12px";
      axis.major_label_policy = new Bokeh.NoOverlap({ min_distance: 8 });
      if (!weight.logarithmic && size >= 1e-4 && size < 1e15) {
        const decimals = "0".repeat(clamp(13 - Math.ceil(Math.log10(size)), 1, 13));
        axis.formatter = new Bokeh.NumeralTickFormatter({ format: `0,0.[${decimals}]` });
        axis.ticker = new Bokeh.BasicTicker({ desired_num_ticks: i === 0 ? 4 : 6 });
      }
      const direction = weight.maximized ? "– higher is better" : "– lower is better";
      const hint =
        weight === this.treeNumbers ? "" : element("span", { className: "hint" }, direction);
      byId(i === 0 ? "x-title" : "y-title").replaceChildren(weight.title, " ", hint);
    });
  }

  addMarks() {
    const size = clamp(110 / Math.sqrt(this.front.trees.length), 4, 9);
    const dots = ["x", "y", "marker", "fill_color"];
    this.outside = this.plot.addMarks("scatter", dots, { size, line_color: null });
    this.inside = this.plot.addMarks("scatter", dots, { size, line_color: null });
    // The overlay is a canvas of its own, so that a click need not redraw the dots.
    const ring = (name, line_width) =>
      this.plot.addMarks("scatter", ["x", "y"], {
        size: 17,
        fill_color: null,
        line_color: colour(name),
        line_width,
        level: "overlay",
      });
    this.lastRing = ring("quiet", 1.2);
    this.ring = ring("ink", 2.5);
  }

  /** Add a limit's line, and a shaded box beyond it, whose inner side is what one drags. */
  addLimitLine(weight, axis) {
    const number = this.front.weights.indexOf(weight);
    const side = (axis === 0 ? ["left", "right"] : ["bottom", "top"])[weight.maximized ? 1 : 0];
    const level = "overlay";
    const dimension = axis === 0 ? "height" : "width";
    const line = new Bokeh.Span({ dimension, line_color: colour("limit"), line_width: 3, level });
    const box = new Bokeh.BoxAnnotation({
      editable: true,
      resizable: side,
      movable: "none",
      fill_color: colour("limit"),
      fill_alpha: 0.1,
      line_alpha: 0,
      line_width: 16, // of the strip in which the side can be taken hold of
      level,
    });
    box.pan.connect(([phase]) => {
      if (phase === "pan") this.actions.setLimit(number, weight.limitNear(box[side]));
      if (phase === "pan:end") this.actions.settle();
    });
    this.plot.figure.add_layout(box);
    this.plot.figure.add_layout(line);
    const moveTo = (location) => {
      line.location = location;
      box[side] = location;
    };
    return { number, moveTo };
  }

  showAll() {
    this.shownWeights.forEach((weight, axis) => {
      const padding = weight.least === weight.most ? Math.abs(weight.least) / 10 || 1 : 0;
      const start = weight.valueAt(-MARGIN) - padding;
      this.plot.axes[axis].range.setv({ start, end: weight.valueAt(1 + MARGIN) + padding });
    });
  }

  pointOf(tree) {
    return this.shownWeights.map((weight) => weight.totals[tree]);
  }

  pointsOf(trees) {
    const [x, y] = this.shownWeights.map((weight) => trees.map((tree) => weight.totals[tree]));
    return { x, y };
  }

  dotsOf(trees, colourOf) {
    const markerOf = (tree) =>
      this.hasUnproven && !this.front.optimal[tree] ? "diamond" : "circle";
    return {
      ...this.pointsOf(trees),
      marker: trees.map(markerOf),
      fill_color: trees.map(colourOf),
    };
  }

  show(state) {
    this.state = state;
    if (state.within !== this.drawnTrees) {
      this.drawnTrees = state.within;
      const [plain, grey, shade] = [colour("tree"), colour("outside"), this.shadeWeight];
      const colourOf = shade
        ? (tree) => SHADES.at(shade.fractionOf(shade.totals[tree]))
        : () => plain;
      const outside = this.front.trees.filter((tree) => !this.front.allows(tree, state.limits));
      this.inside.data = this.dotsOf(state.within, colourOf);
      this.outside.data = this.dotsOf(outside, () => grey);
    }
    this.ring.data = this.pointsOf([state.tree]);
    this.lastRing.data = this.pointsOf(state.last === null ? [] : [state.last]);
    for (const { number, moveTo } of this.limitLines) {
      // Without a limit, or with one far away, the line waits just beyond the dots.
      const weight = this.front.weights[number];
      const [low, high] = [weight.valueAt(-MARGIN / 2), weight.valueAt(1 + MARGIN / 2)];
      moveTo(clamp(state.limits[number] ?? weight.sign * Infinity, low, high));
    }
    this.showLegend();
  }

  showLegend() {
    const shade = this.shadeWeight;
    const entries = [
      shade
        ? SHADES.legendEntry(
            element("span", {}, `${shade.name}: `, unbroken(shade.text(shade.least))),
            unbroken(shade.text(shade.most)),
          )
        : legendEntry("dot", "a tree"),
      legendEntry("dot outside", "outside the limits"),
      legendEntry("dot selected", "chosen"),
      legendEntry("dot last", "chosen before"),
      legendEntry("limit", "a limit: drag it"),
    ];
    if (this.hasUnproven) entries.push(legendEntry("dot unproven", "not proven"));
    byId("trade-off-legend").replaceChildren(...entries);
  }

  /** Find the tree at a place. One within the limits goes before one outside them. */
  treeAt(place) {
    const pixels = this.plot.pixelMaker();
    const [x, y] = this.shownWeights.map((weight) => weight.totals);
    const distance = (tree) => distanceBetween(pixels(x[tree], y[tree]), place);
    return nearest(this.state.within, distance, REACH / 3) ?? nearest(this.front.trees, distance);
  }

  tooltipAt(place) {
    const tree = this.treeAt(place);
    if (tree === null) return null;
    const totals = this.front.weights.map(
      (weight) => `${weight.name}: ${weight.texts[tree]}`,
    );
    return [`Tree ${tree}`, ...totals];
  }

  selectAt(place) {
    const tree = this.treeAt(place);
    if (tree !== null) this.actions.select(tree);
  }

  /** Return the tree within the limits that lies `count` dots further along an axis, or null. */
  neighbour(count, axis) {
    const { totals } = this.shownWeights[axis];
    const direction = Math.sign(count);
    const ahead = (a, b) => direction * (totals[a] - totals[b] || a - b);
    const further = this.state.within.filter((tree) => ahead(tree, this.state.tree) > 0);
    return further.sort(ahead)[Math.min(Math.abs(count), further.length) - 1] ?? null;
  }

  step(count, axis) {
    const tree = this.neighbour(count, axis);
    if (tree !== null) this.actions.select(tree);
  }
}

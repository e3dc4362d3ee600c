// The map: the chosen tree and how it differs from the last, or the links by their share.

const MOST_NAMED = 150; // sites in view, for their names to be tried
const NAME_FONT = { size: 11, family: "system-ui, sans-serif" };
const SIDES = [
  [0, 1],
  [0, -1],
  [1, 0],
  [-1, 0],
]; // of a site, where its name may stand
const MAP_BORDER = { x: 50, y: 22 }; // pixels around the sites, for their names

class NetworkMap {
  constructor(front) {
    this.front = front;
    this.points = front.map.points;
    this.sites = numbersBelow(this.points.length);
    this.width = clamp(24 / Math.sqrt(this.points.length), 1.2, 3); // of a tree's link
    this.shownLinks = [];
    this.sides = this.freestSides();
    this.ruler = document.createElement("canvas").getContext("2d");
    this.ruler.font = `${NAME_FONT.size}px ${NAME_FONT.family}`;
  }

  /** List for each site where its name can stand, from the side with the fewest links on. */
  freestSides() {
    const crowding = this.sites.map(() => SIDES.map(() => 0));
    this.front.shares(this.front.trees).forEach((share, link) => {
      const [u, v] = this.front.ends[link];
      for (const [site, other] of [
        [u, v],
        [v, u],
      ]) {
        const [dx, dy] = [0, 1].map((axis) => this.points[other][axis] - this.points[site][axis]);
        const length = Math.hypot(dx, dy) || 1;
        SIDES.forEach(([x, y], side) => {
          crowding[site][side] += share * Math.max(0, (x * dx + y * dy) / length) ** 2;
        });
      }
    });
    return crowding.map((links) =>
      [...SIDES.keys()].sort((a, b) => links[a] - links[b]).map((side) => SIDES[side]),
    );
  }

  async build() {
    const tooltipAt = (place) => this.tooltipAt(place);
    this.plot = new Plot(
      byId("map"),
      { x_axis_type: null, y_axis_type: null, min_border: 0 },
      {
        onPoint: tooltipAt,
        onClick: (place) => showTooltip(tooltipAt(place)),
        onReset: () => this.showAll(),
      },
    );
    this.addMarks();
    const move = (axis, by) => () => this.plot.crop(axis, by, 1 + by);
    this.plot.onKeys({
      ArrowLeft: move(0, -0.15),
      ArrowRight: move(0, 0.15),
      ArrowDown: move(1, -0.15),
      ArrowUp: move(1, 0.15),
    });
    for (const { range } of this.plot.axes) range.change.connect(() => this.nameSitesSoon());
    this.showAll();
    await this.plot.show();
    new ResizeObserver(() => this.showAll()).observe(byId("map"));
  }

  addMarks() {
    const { plot, width } = this;
    const ends = ["x0", "y0", "x1", "y1"];
    // The overlay is a canvas of its own, so that a click need not redraw the candidates.
    const level = "overlay";
    const lines = (name, line_width, style) =>
      plot.addMarks("segment", ends, { line_color: colour(name), line_width, level, ...style });
    const candidates = lines("candidate", Math.min(1, width / 2), { level: "glyph" });
    if (this.front.showsCandidates)
      candidates.data = this.segmentsOf(numbersBelow(this.front.ends.length));
    this.shaded = plot.addMarks("segment", [...ends, "line_color", "line_width"], { level });
    this.layers = {
      dropped: [lines("dropped", 0.85 * width, { line_dash: "dashed" })],
      new: [lines("tree", width)],
      existing: [lines("existing", 2 * width), lines("existing-core", 0.8 * width)],
      added: [lines("added", 2 * width)],
    };
    const dots = (style) => plot.addMarks("scatter", ["x", "y"], { level, ...style });
    this.dotSize = this.points.length > 3000 ? 1.5 : 2.4 * width;
    dots({ size: this.dotSize, fill_color: colour("ink"), line_color: null }).data = this.pointsOf(
      this.sites,
    );
    this.names = plot.addMarks("text", ["x", "y", "text", "x_offset", "y_offset"], {
      level,
      text_align: "center",
      text_baseline: "middle",
      text_font: NAME_FONT.family,
      text_font_size: `${NAME_FONT.size}px`,
      text_color: colour("ink"),
      background_fill_color: "white",
      background_fill_alpha: 0.75,
    });
    this.rings = dots({ size: 20, fill_color: null, line_color: colour("limit"), line_width: 3 });
  }

  pointsOf(sites) {
    return {
      x: sites.map((site) => this.points[site][0]),
      y: sites.map((site) => this.points[site][1]),
    };
  }

  /** Return a link's lines, as pairs of points: one, or two if it leaves the map at its rim. */
  linesOf(link) {
    return (
      this.front.map.cutLinks[link] ?? [this.front.ends[link].map((site) => this.points[site])]
    );
  }

  segmentsOf(links) {
    const lines = links.flatMap((link) => this.linesOf(link));
    const part = (end, axis) => lines.map((line) => line[end][axis]);
    return { x0: part(0, 0), y0: part(0, 1), x1: part(1, 0), y1: part(1, 1) };
  }

  /** Fit all sites into the map, with the same scale on both axes. Their least x and y are 0. */
  showAll() {
    const { clientWidth, clientHeight } = byId("map");
    const extent = [0, 1].map((axis) =>
      this.points.reduce((most, point) => Math.max(most, point[axis]), 1),
    );
    const unitsPerPixel = Math.max(
      extent[0] / (clientWidth - 2 * MAP_BORDER.x),
      extent[1] / (clientHeight - 2 * MAP_BORDER.y),
    );
    [clientWidth, clientHeight].forEach((pixels, axis) => {
      const [middle, half] = [extent[axis] / 2, (pixels * unitsPerPixel) / 2];
      this.plot.axes[axis].range.setv({ start: middle - half, end: middle + half });
    });
  }

  show(state) {
    const foundOthers = state.found !== this.state?.found;
    this.state = { ...state };
    const byShare = state.view === "shares";
    const kinds = byShare ? { existing: state.kinds.existing } : state.kinds;
    for (const [kind, sources] of Object.entries(this.layers)) {
      for (const source of sources) source.data = this.segmentsOf(kinds[kind] ?? []);
    }
    const isShaded = (link) => byShare && state.shares[link] > 0 && !this.front.existing[link];
    const shaded = numbersBelow(this.front.heldLinks).filter(isShaded);
    shaded.sort((a, b) => state.shares[a] - state.shares[b]);
    const shares = shaded.flatMap((link) => this.linesOf(link).map(() => state.shares[link]));
    this.shaded.data = {
      ...this.segmentsOf(shaded),
      line_color: shares.map((share) => SHADES.at(share)),
      line_width: shares.map((share) => this.width * (0.5 + share)),
    };
    this.shownLinks = [...Object.values(kinds).flat(), ...shaded];
    if (foundOthers) {
      this.rings.data = this.pointsOf([...(state.found ?? [])]);
      this.nameSitesSoon();
    }
    byId("map-legend").replaceChildren(...this.legendEntries(state));
  }

  legendEntries({ view, kinds, last, within }) {
    const entries = [];
    if (kinds.existing.length > 0) {
      entries.push(legendEntry("existing", counted(kinds.existing.length, "existing link")));
    }
    if (view === "shares") {
      entries.push(
        SHADES.legendEntry(
          "in few",
          `in all of the ${counted(within.length, "tree")} within the limits`,
        ),
      );
    } else {
      const noun = kinds.existing.length > 0 ? "new link" : "link";
      const kept = last === null ? "" : ` as in tree ${last}`;
      entries.push(legendEntry("new", counted(kinds.new.length, noun) + kept));
      if (last !== null) {
        entries.push(legendEntry("added", `${countText(kinds.added.length)} added`));
        entries.push(legendEntry("dropped", `${countText(kinds.dropped.length)} dropped`));
      }
    }
    if (this.front.showsCandidates) entries.push(legendEntry("candidate", "other candidates"));
    return entries;
  }

  nameSitesSoon() {
    cancelAnimationFrame(this.naming);
    this.naming = requestAnimationFrame(() => this.nameSites());
  }

  /** Name each site in view whose name has room where it is clearly nearest to that site. */
  nameSites() {
    const { clientWidth: width, clientHeight: height } = byId("map");
    const pixels = this.plot.pixelMaker(width, height);
    const dots = this.sites.map((site) => pixels(...this.points[site]));
    const isInView = ([x, y], [halfX, halfY] = [0, 0]) =>
      x >= halfX && x <= width - halfX && y >= halfY && y <= height - halfY;
    const inView = this.sites.filter((site) => isInView(dots[site]));
    const found = inView.filter((site) => this.state?.found?.has(site)).slice(0, MOST_NAMED);
    const gap = this.dotSize / 2 + 2;
    const overlap = (a, b, [reachX, reachY]) =>
      Math.abs(a[0] - b[0]) < reachX && Math.abs(a[1] - b[1]) < reachY;

    const placed = [];
    for (const site of new Set(inView.length <= MOST_NAMED ? [...found, ...inView] : found)) {
      const name = this.front.siteNames[site].replace(/\s+/g, " ");
      const text = name.length > 26 ? `${name.slice(0, 24)}…` : name;
      const half = [this.ruler.measureText(text).width / 2 + 1, NAME_FONT.size / 2 + 1];
      const [across, up] = half.map((part) => part + gap);
      const isClear = (centre) =>
        isInView(centre, half) &&
        placed.every(
          (other) =>
            !overlap(centre, other.centre, [half[0] + other.half[0], half[1] + other.half[1]]),
        ) &&
        inView.every(
          (other) => other === site || !overlap(centre, dots[other], [across + 3, up + 3]),
        );
      const centreAt = (offset) => [dots[site][0] + offset[0], dots[site][1] + offset[1]];
      const offset = this.sides[site]
        .map(([x, y]) => [x * across, y * up])
        .find((one) => isClear(centreAt(one)));
      if (offset) placed.push({ site, text, half, offset, centre: centreAt(offset) });
    }
    this.names.data = {
      ...this.pointsOf(placed.map(({ site }) => site)),
      text: placed.map(({ text }) => text),
      x_offset: placed.map(({ offset }) => offset[0]),
      y_offset: placed.map(({ offset }) => -offset[1]),
    };
    this.showNote(placed.length < inView.length);
  }

  showNote(namesAreMissing) {
    const notes = ["Point at a site or a link to see its details."];
    if (namesAreMissing) notes.push("Zoom in for the names that are left out.");
    if (this.front.map.isLayout) notes.push("The positions are a layout, not a map.");
    if (Object.keys(this.front.map.cutLinks).length > 0)
      notes.push("Links that leave at one side return at the other.");
    if (!this.front.showsCandidates) notes.push("The other candidate links are too many to draw.");
    byId("map-note").textContent = notes.join(" ");
  }

  tooltipAt(place) {
    const { front, state } = this;
    const pixels = this.plot.pixelMaker();
    const details = (columns, row) =>
      columns
        .filter(({ cells }) => cells[row] !== "")
        .map(({ name, cells }) => `${name}: ${cells[row]}`);

    const toSite = (site) => distanceBetween(pixels(...this.points[site]), place);
    const site = nearest(this.sites, toSite, this.dotSize / 2 + 4);
    if (site !== null) return [front.siteNames[site], ...details(front.siteColumns, site)];

    const toLine = ([from, to]) => distanceToSegment(place, pixels(...from), pixels(...to));
    const link = nearest(
      this.shownLinks,
      (one) => Math.min(...this.linesOf(one).map(toLine)),
      REACH / 2,
    );
    if (link === null) return null;
    return [
      front.ends[link].map((end) => front.siteNames[end]).join(" – "),
      `In ${shareText(state.shares[link])} of the trees within the limits`,
      ...details(front.linkColumns, link),
    ];
  }
}

function distanceToSegment([x, y], [x0, y0], [x1, y1]) {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const along = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.hypot(x - x0 - along * dx, y - y0 - along * dy);
}

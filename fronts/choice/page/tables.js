// The chosen tree in words and numbers: why it was chosen, its totals, and its links.

const FIRST_ROWS = 100; // of links; a browser is slow to lay out many more

function goalText(front, goal) {
  if (goal === null) return "the best balance of all totals";
  const weight = front.weights[goal];
  return `the ${weight.maximized ? "highest" : "lowest"} ${weight.name}`;
}

function showSentence(id, text, className = "") {
  Object.assign(byId(id), { textContent: text, className });
}

function showReason(front, state) {
  const hasLimits = state.limits.some((limit) => limit !== null);
  if (state.within.length === 0) {
    showSentence(
      "reason",
      "No tree on this page is within the limits, not this one either. Loosen them.",
      "bad",
    );
  } else if (!front.allows(state.tree, state.limits)) {
    showSentence("reason", "This tree is outside your limits.", "bad");
  } else if (front.trees.length === 1) {
    showSentence("reason", "This is the only tree on this page.");
  } else if (state.tree === state.best) {
    const among = `the ${counted(state.within.length, "tree")} ${hasLimits ? "within your limits" : "on this page"}`;
    showSentence("reason", `Of ${among}, it has ${goalText(front, state.goal)}.`);
  } else {
    showSentence("reason", `You chose it. Tree ${state.best} has ${goalText(front, state.goal)}.`);
  }
}

function showSearch(text, found) {
  if (found === null) showSentence("found", "");
  else if (found.size === 0) showSentence("found", `No site matches “${text}”.`, "bad");
  else showSentence("found", `${counted(found.size, "site")} found, and ringed on the map.`);
}

function showProof(front, state) {
  const isBestWithinLimits =
    state.tree === state.best && state.goal !== null && state.within.length > 0;
  const unbeaten = "Proven: no tree is better in one total without being worse in another.";
  if (!front.optimal[state.tree]) {
    showSentence(
      "proof",
      "Not proven: a better tree may exist that is not on this page.",
      "caution",
    );
  } else if (front.weights.length === 1) {
    showSentence("proof", "Proven: no tree is better.", "good");
  } else if (isBestWithinLimits && front.exact) {
    showSentence(
      "proof",
      `Proven: of all possible trees within the limits, it has ${goalText(front, state.goal)}.`,
      "good",
    );
  } else if (isBestWithinLimits) {
    showSentence(
      "proof",
      `${unbeaten} But one that suits your limits better may be missing here.`,
      "caution",
    );
  } else {
    showSentence("proof", unbeaten, "good");
  }
}

function showTotals(front, { tree, last, limits }) {
  const rows = front.weights.flatMap((weight, number) => {
    const text = weight.textWithin(tree, limits[number]);
    const total = element("dd", { className: "total unbroken" }, text);
    total.classList.toggle("bad", !weight.allows(tree, limits[number]));
    const change = element("dd", { className: "change" });
    if (last !== null && weight.totals[tree] === weight.totals[last]) {
      change.append(`as in tree ${last}`);
    } else if (last !== null) {
      const rise = weight.totals[tree] - weight.totals[last];
      change.append(
        unbroken(differenceText(Math.abs(rise))),
        ` ${rise > 0 ? "more" : "less"} than tree ${last}`,
      );
      change.classList.add(weight.sign * rise < 0 ? "good" : "caution");
    }
    return [element("dt", {}, weight.title), total, change];
  });
  byId("totals").replaceChildren(...rows);
}

/** The table of the links that the map shows. */
class LinkTable {
  constructor(front) {
    this.front = front;
    this.mostRows = FIRST_ROWS;
    const columns = [
      { name: "Link" },
      { name: "From" },
      { name: "To" },
      { name: "Share of trees", numeric: true },
      ...front.linkColumns,
    ];
    this.classes = columns.map((column) => (column.numeric ? "number" : ""));
    const headings = columns.map(({ name }, i) =>
      element("th", { scope: "col", className: this.classes[i] }, name),
    );
    byId("links").tHead.append(element("tr", {}, ...headings));
    byId("more-links").onclick = () => {
      this.mostRows *= 10;
      this.show(this.state);
    };
  }

  /** List the links in order: a tree's changes first, or else by falling share. */
  listed({ view, kinds, shares, found }) {
    let links = Object.values(kinds).flat();
    if (view === "shares") {
      links = numbersBelow(this.front.heldLinks).filter((link) => shares[link] > 0);
      links.sort((a, b) => shares[b] - shares[a]);
    }
    if (!found?.size) return links;
    return links.filter((link) => this.front.ends[link].some((site) => found.has(site)));
  }

  show(state) {
    if (state.tree !== this.tree) this.mostRows = FIRST_ROWS;
    this.state = state;
    this.tree = state.tree;
    const kindOf = new Map();
    const kinds = state.view === "shares" ? this.front.linksByKind(state.tree, null) : state.kinds;
    for (const [kind, links] of Object.entries(kinds)) {
      for (const link of links) kindOf.set(link, kind);
    }
    const links = this.listed(state);
    const rows = links
      .slice(0, this.mostRows)
      .map((link) => this.row(link, kindOf.get(link), state.shares[link]));
    byId("links").tBodies[0].replaceChildren(...rows);

    let title = `The links of tree ${state.tree}`;
    if (state.view === "shares") title = "The links of the trees within the limits, by their share";
    else if (state.last !== null) title += `, with the changes from tree ${state.last}`;
    if (state.found?.size) title += ` (at the ${counted(state.found.size, "site")} found)`;
    byId("links-title").textContent = title;
    byId("more-links").hidden = rows.length === links.length;
    byId("more-links").textContent =
      `Showing ${countText(rows.length)} of ${countText(links.length)}: show more`;
  }

  row(link, kind, share) {
    const { ends, siteNames, linkColumns } = this.front;
    const texts = [
      kind ?? "in other trees",
      ...ends[link].map((site) => siteNames[site]),
      shareText(share),
      ...linkColumns.map(({ cells }) => cells[link]),
    ];
    const cells = texts.map((text, i) => element("td", { className: this.classes[i] }, text));
    cells[0].prepend(swatch(kind ?? "candidate"));
    return element("tr", {}, ...cells);
  }
}

// What the reader has chosen, and how each control changes it. Every change ends in `show`.

class Explorer {
  constructor(front) {
    this.front = front;
    this.state = {
      limits: front.weights.map(() => null),
      goal: null, // the weight in which the best tree is sought, or null for the knee
      within: [], // the trees within the limits
      shares: [], // for each link, the fraction of those trees that hold it
      best: null, // the one of them that meets the goal
      tree: null, // the chosen tree
      last: null, // the tree chosen before it
      kinds: {}, // their links: added, dropped, new and existing
      view: "tree",
      found: null, // the sites whose names hold the text that is searched for
    };
    this.goalIsGiven = false;
    // The trees that pass while a limit is dragged do not count as chosen before.
    this.settled = { tree: null, last: null };

    const actions = {
      select: (tree) => this.select(tree),
      setLimit: (weight, limit) => this.setLimits(this.state.limits.with(weight, limit)),
      settle: () => this.settle(),
    };
    this.tradeOff = front.trees.length > 1 ? new TradeOff(front, actions) : null;
    this.map = new NetworkMap(front);
    this.limitRows = front.weights.map((weight, number) => new LimitRow(weight, number, actions));
    this.linkTable = new LinkTable(front);
  }

  async start() {
    const { front } = this;
    byId("introduction").textContent = front.introduction;
    showSentence("statement", front.statement, front.exact ? "good" : "caution");
    byId("statement").hidden = front.weights.length === 1; // what is said of the tree says it all
    byId("limits").append(...this.limitRows.map((row) => row.element));
    const letters = front.weights.map(({ texts }) =>
      texts.reduce((most, text) => Math.max(most, text.length), 0),
    );
    document.body.style.setProperty("--longest-total", `${Math.max(...letters)}ch`);
    const goals = [null, ...front.weights.keys()];
    byId("goal").append(...goals.map((goal) => new Option(goalText(front, goal), goal ?? "")));
    for (const id of ["choosing", "stepping", "views"]) byId(id).hidden = this.tradeOff === null;
    document.querySelector("main").hidden = false;
    await Promise.all([this.tradeOff?.build(), this.map.build()]);
    this.connectControls();
    this.setLimits(this.state.limits);
    this.settle();
  }

  connectControls() {
    byId("goal").onchange = ({ target }) => {
      this.state.goal = target.value === "" ? null : Number(target.value);
      this.goalIsGiven = true;
      this.chooseBest();
      this.settle();
    };
    byId("clear-limits").onclick = () => {
      for (const row of this.limitRows) row.showLimit(null);
      this.setLimits(this.front.weights.map(() => null));
      this.settle();
    };
    byId("previous").onclick = () => this.tradeOff.step(-1, 0);
    byId("next").onclick = () => this.tradeOff.step(1, 0);
    byId("save").onclick = () => this.save();
    byId("views").onchange = ({ target }) => {
      this.state.view = target.value;
      this.show();
    };
    byId("find").oninput = ({ target }) => {
      const text = target.value.trim();
      this.state.found = this.sitesCalled(text);
      showSearch(text, this.state.found);
      this.show();
    };
  }

  setLimits(limits) {
    const { front, state } = this;
    state.limits = limits;
    state.within = front.trees.filter((tree) => front.allows(tree, limits));
    state.shares = front.shares(state.within);
    if (!this.goalIsGiven) {
      // As with `pick`, the goal is the one weight that the limits leave free.
      const free = [...limits.keys()].filter((weight) => limits[weight] === null);
      state.goal = free.length === 1 ? free[0] : null;
    }
    this.chooseBest();
  }

  chooseBest() {
    const { state } = this;
    state.best = state.within.length > 0 ? this.front.choose(state.within, state.goal) : null;
    this.pass(state.best ?? state.tree);
  }

  /** Show a tree that may be just passing. */
  pass(tree) {
    const { state, settled } = this;
    state.tree = tree;
    state.last = tree === settled.tree ? settled.last : settled.tree;
    state.kinds = this.front.linksByKind(tree, state.last);
    this.show();
  }

  settle() {
    this.settled = { tree: this.state.tree, last: this.state.last };
  }

  select(tree) {
    this.pass(tree);
    this.settle();
  }

  /** Find the sites whose names hold `text`, whatever the letter case and accents. */
  sitesCalled(text) {
    if (text === "") return null;
    const plain = (name) => name.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
    const names = this.front.siteNames.map(plain);
    const sites = [...names.keys()].filter((site) => names[site].includes(plain(text)));
    const exactly = sites.filter((site) => names[site] === plain(text));
    return new Set(exactly.length > 0 ? exactly : sites);
  }

  show() {
    const { front, state } = this;
    byId("tree-title").textContent = `Tree ${state.tree}`;
    byId("goal").value = state.goal ?? "";
    const within = `${countText(state.within.length)} of ${counted(front.trees.length, "tree")} within the limits`;
    showSentence("within", within, state.within.length === 0 ? "bad" : "");
    this.limitRows.forEach((row, weight) => {
      if (row.limit !== state.limits[weight]) row.showLimit(state.limits[weight]);
    });
    showReason(front, state);
    showTotals(front, state);
    showProof(front, state);
    this.map.show(state);
    this.linkTable.show(state);
    if (this.tradeOff === null) return;
    this.tradeOff.show(state);
    // A button that is really disabled would lose the keyboard's focus.
    byId("previous").ariaDisabled = String(this.tradeOff.neighbour(-1, 0) === null);
    byId("next").ariaDisabled = String(this.tradeOff.neighbour(1, 0) === null);
  }

  save() {
    const { tree } = this.state;
    const href = URL.createObjectURL(new Blob([this.front.csvOf(tree)], { type: "text/csv" }));
    element("a", { href, download: `tree_${tree}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}

await new Explorer(await Front.load()).start();

// The trees and their totals, unpacked from what content.py wrote, and the choice among them.

/** Return the bytes that are packed into the element `id`. */
async function unpacked(id) {
  const text = atob(byId(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** One weight, with each tree's total. A limit on it is a number, or null for none. */
class Weight {
  constructor(description) {
    Object.assign(this, description);
    this.sign = this.maximized ? -1 : 1;
    this.least = this.totals.reduce((a, b) => Math.min(a, b));
    this.most = this.totals.reduce((a, b) => Math.max(a, b));
    this.best = this.maximized ? this.most : this.least;
    this.worst = this.maximized ? this.least : this.most;
    this.title = this.product ? `${this.name} (product)` : this.name;
  }

  /** Write one of the totals. Typed as a limit, the text keeps its tree and no worse one. */
  text(total) {
    return this.texts[this.totals.indexOf(total)];
  }

  /** Write a tree's total, with all digits if rounding would take it beyond a limit that it keeps. */
  textWithin(tree, limit) {
    const text = this.texts[tree];
    const seemsBeyond = limit !== null && this.sign * readNumber(text) > this.sign * limit;
    return seemsBeyond && this.allows(tree, limit) ? numberText(this.totals[tree]) : text;
  }

  loss(tree) {
    return this.sign * this.totals[tree];
  }

  allows(tree, limit) {
    return limit === null || this.loss(tree) <= this.sign * limit;
  }

  /** Say how far `value` lies from the least total (0) towards the greatest (1). */
  fractionOf(value) {
    if (this.least === this.most) return 0.5;
    if (this.logarithmic) {
      const logarithm = Math.log(Math.max(value, Number.MIN_VALUE));
      return (logarithm - Math.log(this.least)) / (Math.log(this.most) - Math.log(this.least));
    }
    return (value - this.least) / (this.most - this.least);
  }

  /** Return the value at this fraction: the inverse of `fractionOf`. */
  valueAt(fraction) {
    if (this.logarithmic) return this.least ** (1 - fraction) * this.most ** fraction;
    return this.least + fraction * (this.most - this.least);
  }

  /** Turn a dragged position into a limit: a round number that some tree meets, or none. */
  limitNear(value) {
    if (this.sign * value >= this.sign * this.worst) return null;
    const tightest = readNumber(this.text(this.best));
    if (this.sign * value <= this.sign * tightest) return tightest;
    const range = this.logarithmic ? value : this.most - this.least;
    const exponent = Math.floor(Math.log10(range)) - 3;
    const round = Number(`${Math.round(value / 10 ** exponent)}e${exponent}`);
    if (!Number.isFinite(round)) return value;
    if (this.sign * round >= this.sign * this.worst) return null;
    return this.sign * round <= this.sign * tightest ? tightest : round;
  }
}

/** The trees. Links below `heldLinks` are in some tree, and the others are mere candidates. */
class Front {
  static async load() {
    const [description, spans] = await Promise.all([unpacked("description"), unpacked("spans")]);
    return new Front(JSON.parse(new TextDecoder().decode(description)), spans);
  }

  constructor(description, spanBytes) {
    Object.assign(this, description);
    this.weights = description.weights.map((weight) => new Weight(weight));
    this.trees = numbersBelow(this.optimal.length);
    this.heldLinks = this.existing.length;
    this.readSpans(spanBytes);
  }

  /** The spans of a link are those from `firstSpan[link]` on. Each is a range of trees. */
  readSpans(bytes) {
    const count = bytes.length / 4;
    const number = (i) =>
      bytes[i] |
      (bytes[count + i] << 8) |
      (bytes[2 * count + i] << 16) |
      (bytes[3 * count + i] << 24);
    const links = this.heldLinks;
    const spans = (count - links) / 2;
    this.firstSpan = new Uint32Array(links + 1);
    this.start = new Uint32Array(spans);
    this.stop = new Uint32Array(spans);
    for (let link = 0; link < links; link++) {
      this.firstSpan[link + 1] = this.firstSpan[link] + number(link);
      let tree = 0;
      for (let span = this.firstSpan[link]; span < this.firstSpan[link + 1]; span++) {
        this.start[span] = tree + number(links + span);
        this.stop[span] = tree = this.start[span] + number(links + spans + span);
      }
    }
  }

  holds(tree, link) {
    let low = this.firstSpan[link];
    let high = this.firstSpan[link + 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (tree < this.start[middle]) high = middle;
      else if (tree >= this.stop[middle]) low = middle + 1;
      else return true;
    }
    return false;
  }

  /** Sort the links of `tree`, and those that only the tree `last` has, by their kind. */
  linksByKind(tree, last) {
    const kinds = { added: [], dropped: [], new: [], existing: [] };
    for (let link = 0; link < this.heldLinks; link++) {
      const isHeld = this.holds(tree, link);
      const wasHeld = last === null ? isHeld : this.holds(last, link);
      if (isHeld && wasHeld) kinds[this.existing[link] ? "existing" : "new"].push(link);
      else if (isHeld) kinds.added.push(link);
      else if (wasHeld) kinds.dropped.push(link);
    }
    return kinds;
  }

  /** Return, for each link, the fraction of `trees` that hold it. */
  shares(trees) {
    const before = new Uint32Array(this.trees.length + 1);
    for (const tree of trees) before[tree + 1] = 1;
    for (const tree of this.trees) before[tree + 1] += before[tree];
    return numbersBelow(this.heldLinks).map((link) => {
      let holders = 0;
      for (let span = this.firstSpan[link]; span < this.firstSpan[link + 1]; span++) {
        holders += before[this.stop[span]] - before[this.start[span]];
      }
      return holders / Math.max(trees.length, 1);
    });
  }

  allows(tree, limits) {
    return this.weights.every((weight, i) => weight.allows(tree, limits[i]));
  }

  /** Choose as `pick` does: the best of `trees` in the weight `goal`, or with null their knee. */
  choose(trees, goal) {
    if (goal === null) return this.knee(trees);
    const weight = this.weights[goal];
    const least = trees.reduce((loss, tree) => Math.min(loss, weight.loss(tree)), Infinity);
    return this.knee(trees.filter((tree) => weight.loss(tree) === least));
  }

  /** Find the tree of the least sum of scaled totals. This is `knee` of limits.py. */
  knee(trees) {
    const rounded = (value, decimals) => Math.round(value * 10 ** decimals) / 10 ** decimals;
    const scores = trees.map((tree) => ({ tree, sum: 0, worst: 0, isEnd: false }));
    for (const weight of this.weights) {
      const losses = trees.map((tree) => weight.loss(tree));
      const least = losses.reduce((a, b) => Math.min(a, b));
      const spread = losses.reduce((a, b) => Math.max(a, b)) - least;
      if (spread === 0) continue;
      scores.forEach((score, i) => {
        const scaled = rounded((losses[i] - least) / spread, 12);
        score.sum += scaled;
        score.worst = Math.max(score.worst, scaled);
        score.isEnd ||= scaled === 0;
      });
    }
    for (const score of scores) score.sum = rounded(score.sum, 10);
    const leastSum = (some) => some.reduce((sum, score) => Math.min(sum, score.sum), Infinity);
    const bulges = leastSum(scores) < leastSum(scores.filter((score) => score.isEnd));
    const [first, second] = bulges ? ["sum", "worst"] : ["worst", "sum"];
    return scores.reduce((a, b) => ((b[first] - a[first] || b[second] - a[second]) < 0 ? b : a))
      .tree;
  }

  /** Return a tree's table. The byte order mark tells spreadsheets that it is UTF-8. */
  csvOf(tree) {
    const rows = this.csv.rows.filter((_, link) => this.holds(tree, link));
    return `\ufeff${this.csv.header}${rows.join("")}`;
  }
}

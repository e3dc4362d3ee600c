"""The page as its reader uses it, checked against `pick` and against the trees themselves."""

import csv
import io
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from twins import all_trees, exact_totals, random_graph

from edgebias import Graph, InputError, InputWarning, front, pick, read_graph
from edgebias._runs import Run
from edgebias.fronts.choice import explore
from edgebias.fronts.choice.limits import read_wish
from edgebias.fronts.results import TreeSet
from edgebias.fronts.trees import Trees

# Where a point of a plot is in the window. The map is the plot without axes.
ON_SCREEN = """([isMap, x, y]) => {
  const view = Bokeh.index.roots.find((root) => root.model.below?.length === (isMap ? 0 : 1));
  const box = view.el.getBoundingClientRect();
  return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)];
}"""
# The data of the map's marks of one type, with the colour of their lines.
MAP_MARKS = """(type) => Bokeh.index.roots.find((root) => root.model.below?.length === 0)
  .model.renderers.filter(({glyph}) => glyph.type === type)
  .map(({glyph, data_source}) => ({colour: glyph.line_color?.value, ...data_source.data}))"""
TOWNS = ["Basel", "Bern", "Chur", "Luzern", "Sion", "Zürich"]
PLACES = [(7.59, 47.56), (7.45, 46.95), (9.53, 46.85), (8.31, 47.05), (7.36, 46.23), (8.54, 47.37)]


def towns():
    """All links between six towns. The dearer, the more reliable; three exist, in a ring."""
    rng, ends = np.random.default_rng(1), np.column_stack(np.triu_indices(6, 1))
    cost = rng.integers(10, 99, len(ends))
    chance = (0.9 + cost / 1100 + rng.uniform(0, 0.01, len(ends))).round(4)
    ring = [tuple(pair) in {(0, 1), (0, 3), (1, 3)} for pair in ends.tolist()]
    return Graph(
        6,
        ends,
        np.column_stack([cost * 1e6, chance]),
        labels=TOWNS,
        coordinates=PLACES,
        weight_names=["cost", "reliability"],
        attributes={"link": [f"L{i}" for i in range(len(ends))], "built": ring},
    )


def tree_set(graph, trees):
    trees = np.array(trees)
    return TreeSet(graph, trees, graph.weights[trees].sum(axis=1), Run("front", {}))


def chosen(page):
    return int(page.inner_text("#tree-title").removeprefix("Tree "))


def type_limit(page, weight, text):
    page.fill(f"#limit-{weight}", text)
    page.keyboard.press("Enter")


def drag(page, start, end):
    page.mouse.move(*page.evaluate(ON_SCREEN, [False, *start]))
    page.mouse.down()
    page.mouse.move(*page.evaluate(ON_SCREEN, [False, *end]), steps=4)
    page.mouse.up()


def saved(page):
    with page.expect_download() as download:
        page.press("#save", "Enter")
    return download.value.path().read_bytes()


def table(page):
    return page.eval_on_selector_all(
        "#links tbody tr", "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )


def lines_of_colour(page, name):
    colour = page.evaluate(f"getComputedStyle(document.body).getPropertyValue('--{name}')")
    (layer,) = [one for one in page.evaluate(MAP_MARKS, "Segment") if one["colour"] == colour]
    dots = page.evaluate(MAP_MARKS, "Scatter")[0]
    site = {point: node for node, point in enumerate(zip(dots["x"], dots["y"]))}
    starts, ends = zip(layer["x0"], layer["y0"]), zip(layer["x1"], layer["y1"])
    return sorted([site[start], site[end]] for start, end in zip(starts, ends))


def point_at_site(page, node):
    dots = page.evaluate(MAP_MARKS, "Scatter")[0]
    page.mouse.move(*page.evaluate(ON_SCREEN, [True, dots["x"][node], dots["y"][node]]))
    return page.text_content("#tooltip strong")


def test_the_cheapest_tree_of_a_given_reliability_is_found_and_saved(open_page, tmp_path):
    graph = towns()
    front(graph, "exact", product="reliability", jobs=1, out=tmp_path / "plan", figures=False)
    page = open_page(explore(tmp_path / "plan").path)
    assert chosen(page) == pick(tmp_path / "plan").tree
    assert "are proven" in page.inner_text("#statement")

    type_limit(page, 1, "80%")
    totals = [exact_totals(graph, tree, ["reliability"]) for tree in all_trees(graph)]
    cheapest = min(cost for cost, chance in totals if chance >= 0.8)
    assert page.inner_text("#totals .total >> nth=0") == f"{int(cheapest):,}"
    assert "of all possible trees within the limits, it has the lowest cost" in page.inner_text(
        "#proof"
    )
    (tmp_path / "tree.csv").write_bytes(saved(page))
    pick(tmp_path / "plan", at_least={"reliability": 0.8}, out=tmp_path / "picked.csv")
    picked = (tmp_path / "picked.csv").read_text(encoding="utf-8")
    assert (tmp_path / "tree.csv").read_text(encoding="utf-8-sig") == picked
    tree = read_graph(
        tmp_path / "tree.csv", weights=["cost", "reliability"], maximize="reliability"
    )
    assert sorted(tree.labels) == TOWNS
    assert tree.weights[:, 0].sum() == cheapest
    assert tree.weights[:, 1].prod() >= 0.8

    type_limit(page, 1, "high")
    assert "not a number" in page.inner_text("#limits")
    type_limit(page, 1, "0,999")
    assert "No tree on this page is within the limits" in page.inner_text("#reason")


def test_clicks_drags_and_keys_move_through_trees_with_a_ring(open_page, tmp_path):
    graph = towns()
    with pytest.warns(InputWarning, match="different scales"):
        found = front(graph, require="built", product="reliability")
    assert len(found) > 3
    page = open_page(explore(found, tmp_path / "ring.html").path)
    assert "NOT PROVEN" in page.inner_text("#statement")
    assert "Not proven" in page.inner_text("#proof")

    last = len(found) - 1
    for tree in (0, last):
        page.mouse.click(*page.evaluate(ON_SCREEN, [False, *found.vectors[tree]]))
        assert chosen(page) == tree
    now, before, ring = (
        set(found.tree(last)),
        set(found.tree(0)),
        set(np.flatnonzero(found.existing)),
    )
    kinds = {"added": now - before, "dropped": before - now, "existing": ring}
    for kind, edges in kinds.items():
        assert lines_of_colour(page, kind) == graph.ends[sorted(edges)].tolist()
        assert {row[6] for row in table(page) if row[0] == kind} == {f"L{edge}" for edge in edges}
    assert point_at_site(page, 5) == "Zürich"

    for key, tree in (("Home", 0), ("ArrowRight", 1), ("End", last), ("ArrowDown", last - 1)):
        page.press("#trade-off", key)
        assert chosen(page) == tree

    # The line of the limit on cost waits just right of the dots.
    costs, height = found.vectors[:, 0], found.vectors[:, 1].mean()
    drag(page, (costs[-1] + 0.03 * np.ptp(costs), height), (costs[1:3].mean(), height))
    assert costs[1] < float(page.input_value("#limit-0").replace(",", "")) < costs[2]
    assert chosen(page) == 1
    assert f"changes from tree {last - 1}" in page.inner_text("#links-title")

    page.check("input[value=shares]")
    shares = found.differences.take([0, 1]).shares(graph.edges)
    expected = {f"L{edge}": f"{shares[edge]:.0%}" for edge in np.flatnonzero(shares)}
    assert {row[6]: row[3] for row in table(page)} == expected
    page.fill("#find", "zurich")
    assert {"Zürich" in row[1:3] for row in table(page)} == {True}
    page.press("input[aria-label='cost at most']", "End")
    assert page.inner_text("#within").startswith(f"{len(found)} of {len(found)} ")

    # That of the limit on a maximised weight waits below them.
    chances = found.vectors[:, 1]
    below, between = chances[0] - 0.03 * np.ptp(chances), chances[-2:].mean()
    drag(page, (costs[1], below), (costs[1], between))
    assert chosen(page) == last


def test_with_many_weights_and_no_coordinates_it_chooses_as_pick_does(open_page, tmp_path):
    graph = random_graph(3, "floats", nodes=12, objectives=5)
    graph = Graph(graph.nodes, graph.ends, graph.weights, maximized=["w4"])
    found = front(graph, steps=5)
    page = open_page(explore(found, tmp_path / "five.html").path)
    assert "layout, not a map" in page.inner_text("#map-note")
    assert chosen(page) == pick(found).tree

    middle = np.median(found.vectors, axis=0).tolist()
    type_limit(page, 0, repr(middle[0]))
    type_limit(page, 3, repr(middle[3]))
    limits = {"at_most": {"w1": middle[0]}, "at_least": {"w4": middle[3]}}
    assert chosen(page) == pick(found, **limits).tree
    for weight, name in enumerate(graph.weight_names):
        page.select_option("#goal", str(weight))
        assert chosen(page) == pick(found, best=name, **limits).tree

    page.select_option("#x-weight", "4")
    page.wait_for_selector("#trade-off canvas", state="attached")
    assert page.inner_text("#x-title").startswith("w5")
    page.click("#clear-limits")
    page.press("#trade-off", "End")
    assert chosen(page) == found.vectors[:, 4].argmax()


def test_limits_are_read_as_pick_reads_them_and_a_shown_total_keeps_its_tree(open_page, tmp_path):
    costs = [1000000.123, 1230000.0246120630, 1230000.0246129, 4e6 / 3, 5e6 / 3]
    weights = [(cost, cost / 7e3) for cost in costs]
    graph = Graph(2, [(0, 1)] * 5, weights, weight_names=["cost", "gain"], maximized=["gain"])
    trees = tree_set(graph, [[edge] for edge in range(5)])
    page = open_page(explore(trees, tmp_path / "shown.html").path)
    shown = []
    for key in ["Home"] + 4 * ["ArrowRight"]:
        page.press("#trade-off", key)
        shown.append(page.locator("#totals .total").all_inner_texts())
    assert shown[0][0] == "1,000,000.123"
    for tree, (cost, gain) in enumerate(shown):
        type_limit(page, 0, cost)
        type_limit(page, 1, gain)
        assert (chosen(page), page.inner_text("#within")[:7]) == (tree, "1 of 5 ")
        assert pick(trees, at_most={"cost": cost}, at_least={"gain": gain}).tree == tree

    type_limit(page, 0, "1666666.6667")
    assert page.inner_text("#totals .total >> nth=0") == f"{5e6 / 3:,}"  # and not 1,666,666.67

    for text in ("0,95", "99,999 %", "1.250,5", "1 250", "1'250.5", "−2,5e3", "1 5", "1,2,3", "%"):
        type_limit(page, 0, text)
        if "not a number" in page.inner_text("#limits"):
            with pytest.raises(InputError, match="finite number"):
                read_wish(trees, {"cost": text}, None, None)
        else:
            (limit,) = read_wish(trees, {"cost": text}, None, None).limits
            assert float(page.input_value("#limit-0").replace(",", "")) == limit.value
    type_limit(page, 0, "1,234")
    assert "Read as 1234. If the comma marks decimals, write 1.234." in page.inner_text("#limits")


# The numbers that take more than one line.
BROKEN_NUMBERS = """() => {
  const texts = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
  const broken = [];
  while (texts.nextNode()) {
    for (const match of texts.currentNode.data.matchAll(/\\d[\\d,.e+-]*/g)) {
      const range = new Range();
      range.setStart(texts.currentNode, match.index);
      range.setEnd(texts.currentNode, match.index + match[0].length);
      if (range.getClientRects().length > 1) broken.push(match[0]);
    }
  }
  return broken;
}"""
# Zooms out, and returns the left and right end of each label in millions.
TICK_LABELS = """() => new Promise((resolve) => {
  const context = CanvasRenderingContext2D.prototype;
  const [fillText, labels] = [context.fillText, {}];
  context.fillText = function (text, x, y) {
    if (text.endsWith(",000,000")) {
      labels[text] = [x, x + this.measureText(text).width];
      setTimeout(() => resolve(Object.values(labels)));
    }
    fillText.call(this, text, x, y);
  };
  document.querySelector("#trade-off [title='Zoom out']").click();
  setTimeout(() => resolve([]), 30000);
})"""


def test_on_a_phone_numbers_stay_whole_and_apart(open_page, tmp_path):
    found = front(towns(), "supported", product="reliability")
    page = open_page(explore(found, tmp_path / "phone.html").path, width=340)
    page.press("#trade-off", "End")
    assert page.evaluate(BROKEN_NUMBERS) == []
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    labels = sorted(page.evaluate(TICK_LABELS))
    assert len(labels) > 1
    assert all(left[1] < right[0] for left, right in pairwise(labels))

    page.fill("#find", "Genf")
    assert page.inner_text("#found") == "No site matches “Genf”."
    page.fill("#find", "ern")
    assert page.inner_text("#found").startswith("2 sites found")


def test_users_text_stays_text_with_one_weight(open_page, tmp_path):
    labels = [
        "</script><script>alert(1)</script>",
        "<img src=x onerror=alert(2)>",
        "=1+1",
        '@a,"b"\n$$c$$ &amp; ${title}',
    ]
    weight = "<b>cost</b>"
    graph = Graph(
        4,
        [(0, 1), (1, 2), (2, 3)],
        [1, -2, 3],
        labels=labels,
        weight_names=[weight],
        attributes={"__proto__": ["+x", "<i>", "-y"]},
    )
    trees = replace(tree_set(graph, [(0, 1, 2)]), _run=Run("front", {}, files=["d/<u>$x.csv"]))
    page = open_page(explore(trees, tmp_path / "odd.html").path)
    assert page.title() == page.inner_text("h1") == "Trees for <u>$x.csv"
    assert [row[1] for row in table(page)] == labels[:3]
    assert page.inner_text("#totals dt") == weight
    assert [point_at_site(page, node) for node in range(4)] == labels
    assert page.locator("img, b, i, u").count() == 0
    assert not page.is_visible("#choosing")
    assert list(csv.reader(io.StringIO(saved(page).decode("utf-8-sig"), newline=""))) == [
        ["u", "v", weight, "__proto__"],
        [labels[0], labels[1], "1", "'+x"],
        [labels[1], "'=1+1", "-2", "<i>"],
        ["'=1+1", "'" + labels[3], "3", "'-y"],
    ]


@pytest.fixture
def unlike_trees():
    """10,000 paths through 1,000 nodes. Each differs from the next in about 100 of its links."""
    rng, count = np.random.default_rng(0), 10_000
    steps = np.arange(999)
    ends = np.repeat(np.column_stack([steps, steps + 1]), 3, axis=0)
    graph = Graph(1000, ends, rng.random((len(ends), 2)), coordinates=rng.random((1000, 2)))
    spans = []
    for step in steps:  # its three links take turns
        cuts = np.unique([0, count, *rng.integers(count, size=1000).tolist()])
        for turn in range(3):
            start, stop = cuts[:-1][turn::3], cuts[1:][turn::3]
            spans.append([np.full(len(start), 3 * step + turn), start, stop])
    trees = Trees(count, len(steps), *np.hstack(spans))
    return TreeSet(graph, trees, trees.sums(graph.weights), Run("front", {}))


def test_ten_thousand_unlike_trees_fit_into_a_mail(open_page, unlike_trees, tmp_path):
    written = explore(unlike_trees, tmp_path / "large.html")
    assert written.size < 10e6
    page = open_page(written.path)
    tree = int(unlike_trees.vectors[:, 1].argmax())
    page.mouse.click(*page.evaluate(ON_SCREEN, [False, *unlike_trees.vectors[tree]]))
    assert chosen(page) == tree
    rows = np.loadtxt(io.BytesIO(saved(page)), delimiter=",", skiprows=1, usecols=(2, 3))
    assert rows.tolist() == unlike_trees.graph.weights[unlike_trees.tree(tree)].tolist()

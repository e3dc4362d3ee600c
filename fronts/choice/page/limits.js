// A row for each weight, in which its limit is dragged or typed.

const SLIDER_STEPS = 200;

class LimitRow {
  /** `actions` has `setLimit(weight, limit)` and `settle()`. */
  constructor(weight, number, actions) {
    this.weight = weight;
    const bound = weight.maximized ? "at least" : "at most";
    const ariaLabel = `${weight.name} ${bound}`;
    this.slider = element("input", { type: "range", min: 0, max: SLIDER_STEPS, ariaLabel });
    this.field = element("input", { type: "text", id: `limit-${number}`, placeholder: "no limit" });
    this.field.autocomplete = "off";
    this.message = element("div", { role: "alert" });
    this.slider.disabled = weight.least === weight.most;

    this.slider.oninput = () => {
      const step = this.slider.valueAsNumber;
      const value = step === SLIDER_STEPS ? weight.most : weight.valueAt(step / SLIDER_STEPS);
      actions.setLimit(number, weight.limitNear(value));
    };
    this.slider.onchange = actions.settle;
    this.field.onchange = () => {
      const typed = this.field.value.trim();
      const limit = typed === "" ? null : readNumber(typed);
      if (Number.isNaN(limit)) {
        const example = unbroken(`${weight.text(weight.worst)}.`);
        this.say("bad", "This is not a number, so the limit is as before. Write it like ", example);
        return;
      }
      this.showLimit(limit);
      if (readsBothWays(typed)) {
        const decimals = typed.replace(",", ".");
        this.say("caution", `Read as ${limit}. If the comma marks decimals, write ${decimals}.`);
      }
      actions.setLimit(number, limit);
      actions.settle();
    };

    const ends = [weight.least, weight.most].map((total) => unbroken(weight.text(total)));
    this.element = element(
      "div",
      { className: "limit-row" },
      element("label", { htmlFor: this.field.id }, element("strong", {}, weight.name), ` ${bound}`),
      element(
        "div",
        { className: "slider" },
        this.slider,
        element("div", { className: "ends hint" }, ...ends),
      ),
      this.field,
      this.message,
    );
    this.showLimit(null);
  }

  /** Write beneath the row. `kind` is "bad" for a text that was refused. */
  say(kind, ...parts) {
    this.message.className = `message ${kind}`;
    this.message.replaceChildren(...parts);
    this.field.ariaInvalid = String(kind === "bad");
  }

  /** Show a limit with all its digits, so that a mistyped one is seen. */
  showLimit(limit) {
    const { weight } = this;
    this.limit = limit;
    this.field.value = limit === null ? "" : numberText(limit);
    const fraction = clamp(weight.fractionOf(limit ?? weight.worst), 0, 1);
    const [left, right] = weight.maximized ? ["outside", "tree"] : ["tree", "outside"];
    const track = `linear-gradient(to right, var(--${left}) ${100 * fraction}%, var(--${right}) 0)`;
    this.slider.style.setProperty("--track", track);
    this.slider.value = Math.round(SLIDER_STEPS * fraction);
    this.slider.ariaValueText = this.field.value || "no limit";
    this.say("");
  }
}

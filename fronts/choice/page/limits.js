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
        this.complain(
          `This is not a number, so the limit is as before. Write it like ${weight.text(weight.worst)}.`,
        );
        return;
      }
      this.showLimit(limit);
      if (readsBothWays(typed)) {
        this.remark(`Read as ${limit}. If the comma marks decimals, write ${typed.replace(",", ".")}.`);
      }
      actions.setLimit(number, limit);
      actions.settle();
    };

    const ends = [weight.least, weight.most].map((total) =>
      element("span", {}, weight.text(total)),
    );
    this.element = element(
      "div",
      { className: "limit-row" },
      element("label", { htmlFor: this.field.id }, element("strong", {}, weight.name), ` ${bound}`),
      element("div", {}, this.slider, element("div", { className: "ends hint" }, ...ends)),
      this.field,
      this.message,
    );
    this.showLimit(null);
  }

  remark(text) {
    Object.assign(this.message, { textContent: text, className: "message caution" });
    this.field.ariaInvalid = "false";
  }

  complain(text) {
    Object.assign(this.message, { textContent: text, className: "message bad" });
    this.field.ariaInvalid = "true";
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
    this.remark("");
  }
}

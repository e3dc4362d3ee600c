// Elements and numbers. Users' text enters the page only as text nodes, never as HTML.

const byId = (id) => document.getElementById(id);

/** Make an element with these properties. Strings among its children become text nodes. */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Return a colour that page.css defines. */
function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

const swatch = (kind) => element("span", { className: `swatch ${kind}` });
const legendEntry = (kind, text) => element("li", {}, swatch(kind), text);
const countText = (count) => count.toLocaleString("en-US");
const counted = (count, noun) => `${countText(count)} ${noun}${count === 1 ? "" : "s"}`;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const numbersBelow = (count) => Array.from({ length: count }, (_, number) => number);

/** Write a number in full, with its cents and at least `digits` significant digits. */
function numberText(value, digits) {
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size < 1e-6 || size >= 1e16) return Number(value.toPrecision(digits)).toExponential();
  const wholeDigits = Math.floor(Math.log10(size)) + 1;
  const maximumSignificantDigits = Math.max(digits, Math.min(wholeDigits + 2, 16));
  return value.toLocaleString("en-US", { maximumSignificantDigits });
}

/** Write a share as a percentage, which is 0% or 100% only if that is exactly so. */
function shareText(share) {
  if (share > 0 && share < 0.01) return "<1%";
  if (share > 0.99 && share < 1) return ">99%";
  return `${Math.round(100 * share)}%`;
}

/** Read 1,250,000 or 1.25e6, 0.95 or 0,95 or 95%. Returns NaN for anything else. */
function readNumber(typed) {
  let text = typed.replace(/\s/g, "").replace("−", "-");
  const isPercent = text.endsWith("%");
  if (isPercent) text = text.slice(0, -1);
  const hasThousands = !isPercent && /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(text);
  text = hasThousands ? text.replaceAll(",", "") : text.replace(",", ".");
  if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) return NaN;
  const value = Number(isPercent ? `${text}e-2` : text);
  return Number.isFinite(value) ? value : NaN;
}

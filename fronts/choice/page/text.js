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
const unbroken = (text) => element("span", { className: "unbroken" }, text);
const legendEntry = (kind, text) => element("li", {}, swatch(kind), text);
const countText = (count) => count.toLocaleString("en-US");
const counted = (count, noun) => `${countText(count)} ${noun}${count === 1 ? "" : "s"}`;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const numbersBelow = (count) => Array.from({ length: count }, (_, number) => number);

/** Write a number with commas between thousands, and with all the digits that it has. */
function numberText(value) {
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size < 1e-6 || size >= 1e16) return value.toExponential();
  return value.toLocaleString("en-US", { maximumSignificantDigits: 21 });
}

/** Write how much two totals differ: with its cents, and with at least four digits. */
function differenceText(size) {
  return numberText(Number(size >= 100 && size < 1e13 ? size.toFixed(2) : size.toPrecision(4)));
}

/** Write a share as a percentage, which is 0% or 100% only if that is exactly so. */
function shareText(share) {
  if (share > 0 && share < 0.01) return "<1%";
  if (share > 0.99 && share < 1) return ">99%";
  return `${Math.round(100 * share)}%`;
}

/** Read 1,250,000 or 1.25e6, 0.95 or 0,95 or 95%, as `pick` does. Returns NaN for anything else. */
function readNumber(typed) {
  const text = typed.trim().replace(/^−/, "-");
  const isPercent = text.endsWith("%");
  // No percentage has thousands, so its comma marks decimals.
  for (const [decimal, group] of isPercent && text.includes(",") ? [",.", ".,"] : [".,", ",."]) {
    const whole = `\\d+|[1-9]\\d{0,2}(?:[${group}'’\\s]\\d{3})+`;
    const fraction = decimal === "." ? "[.]\\d*" : ",\\d+";
    const digits = `[-+]?(?:(?:${whole})(?:${fraction})?|[${decimal}]\\d+)`;
    const match = text.match(new RegExp(`^(${digits})(?:e([-+]?\\d+))?\\s*%?$`, "i"));
    if (match === null) continue;
    const plain = match[1].replace(new RegExp(`[${group}'’\\s]`, "g"), "").replace(",", ".");
    const value = Number(`${plain}e${Number(match[2] ?? 0) - (isPercent ? 2 : 0)}`);
    return Number.isFinite(value) ? value : NaN;
  }
  return NaN;
}

/** Whether the comma could mark thousands, as `readNumber` takes it, or decimals. */
const readsBothWays = (typed) => /^[-+−]?[1-9]\d{0,2},\d{3}$/.test(typed);

// Elements and numbers. Text only ever enters the page as a text node, never as markup.

const $ = (selector) => document.querySelector(selector);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS($("#scatter").namespaceURI, tag), attributes, children);

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

const indices = (count) => Array.from({ length: count }, (_, i) => i);

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

const extent = (numbers) =>
  numbers.reduce(([low, high], x) => [Math.min(low, x), Math.max(high, x)], [Infinity, -Infinity]);

/** The item with the least `measure`. */
function least(items, measure) {
  let [best, smallest] = [undefined, Infinity];
  for (const item of items) {
    const value = measure(item);
    if (value < smallest) [best, smallest] = [item, value];
  }
  return best;
}

/** At least `digits` significant digits, and every digit before the point. */
function number(value, digits = 5) {
  const size = Math.abs(value);
  if (size === 0) return "0";
  const whole = Math.floor(Math.log10(size)) + 1;
  const text =
    size >= 1e15 || size < 1e-5
      ? size.toExponential(digits - 1).replace(/\.?0*e/, "e")
      : size.toLocaleString("en-US", { maximumFractionDigits: Math.max(0, digits - whole) });
  return (value < 0 ? "−" : "") + text;
}

const signed = (value, digits) => (value > 0 ? "+" : "") + number(value, digits);

const counted = (count, one, many) => `${number(count)} ${count === 1 ? one : many}`;

const shorten = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

/** Fills a legend from [symbol, colour name, text] entries. */
function legend(node, entries) {
  node.replaceChildren(
    ...entries.map(([symbol, name, text]) =>
      html("span", {}, html("b", { style: `color: var(--${name})` }, symbol), text),
    ),
  );
}

/** Shows `describe(x, y)` beside the pointer while it is over `node` and there is something to say. */
function explain(node, describe) {
  const tip = $("#tooltip");
  node.addEventListener("pointerleave", () => (tip.hidden = true));
  node.addEventListener("pointermove", (event) => {
    const text = describe(...pointer(node, event));
    tip.hidden = !text;
    tip.textContent = text ?? "";
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${event.clientY + 16}px`;
  });
}

function pointer(node, event) {
  const box = node.getBoundingClientRect();
  return [event.clientX - box.left, event.clientY - box.top];
}

// The selected plan's arcs and nodes, in tables.

/** Rows shown in each table. Its button shows more. */
const rowsShown = { "#changes": 8, "#binding": 8, "#largest": 8, "#nodes": 12, "#cause": 12 };

/** Fills a card's table with a row for each item of `list`. `columns` maps each heading to the cell of an item. */
function showTable(card, list, caption, columns, attributes = () => ({})) {
  $(`${card} p`).textContent = caption;
  const row = (item) =>
    html("tr", attributes(item), ...Object.values(columns).map((cell) => html("td", {}, ...[cell(item)].flat())));
  const head = html("thead", {}, html("tr", {}, ...Object.keys(columns).map((text) => html("th", {}, text))));
  const more = html("button", {}, `Show more of ${number(list.length)}`);
  more.onclick = () => {
    rowsShown[card] += 50;
    showTable(card, list, caption, columns, attributes);
  };
  $(`${card} table`).replaceChildren(
    ...(list.length > rowsShown[card] ? [html("caption", {}, more)] : []),
    ...(list.length ? [head, html("tbody", {}, ...list.slice(0, rowsShown[card]).map(row))] : []),
  );
}

const aside = (text) => html("span", { class: "quiet" }, text);

function showArcs(card, list, caption, columns) {
  const arc = (own) => [arcName(own), " ", aside(arcs.label[own] ?? "")];
  const attributes = (own) => ({ "data-arc": own, title: `arc ${arcs.number[own]} of the input` });
  showTable(card, list, caption, { arc, ...columns }, attributes);
}

const capacity = (arc) => (arcs.capacity[arc] === null ? "unlimited" : number(arcs.capacity[arc]));

const descending = (list, measure) => list.sort((a, b) => measure(b) - measure(a));

const amongShown = data.allArcs ? "" : ", of the arcs on this page";

function showChanges({ plan, baseline, baselineName }) {
  const change = (arc) => plan.flow[arc] - baseline.flow[arc];
  const list = descending(
    allArcs.filter((arc) => differs(plan.flow[arc], baseline.flow[arc])),
    (arc) => Math.abs(change(arc)),
  );
  $("#changes").hidden = plan === baseline;
  showArcs(
    "#changes",
    list,
    `${counted(list.length, "arc differs", "arcs differ")} from ${baselineName}${amongShown}.`,
    {
      before: (arc) => number(baseline.flow[arc], 4),
      now: (arc) => number(plan.flow[arc], 4),
      change: (arc) => html("strong", { class: change(arc) > 0 ? "better" : "worse" }, signed(change(arc), 4)),
    },
  );
}

/** The shadow prices of the point nearest to a plan that has them, and what they mean. */
function pricesFor(plan) {
  const source = least(
    [plan.nearest, ...allPoints].filter((p) => points[p].prices),
    (p) => sum(allObjectives.map((k) => Math.abs(points[p].values[k] - plan.values[k]) / range(k))),
  );
  if (source === undefined) return null;
  const { objective, arcs: byArc, rows: byRow } = points[source].prices;
  const own = plan.blend.length === 1 && source === plan.nearest;
  const meaning =
    "The shadow price is the most that one more unit is worth" +
    (objectives.length > 1 ? `, all objectives counted as ${objectives[objective].label}.` : ".") +
    (own ? "" : " These are the prices at the nearest point that has them.");
  const cell = (price) =>
    price === undefined ? "–" : html("strong", {}, price === null ? "ships more" : amount(objective, price, 3));
  return { byArc: new Map(byArc), byRow: new Map(byRow), meaning, cell };
}

function showBinding({ plan }) {
  const full = allArcs.filter((arc) => isFull(plan, arc));
  const prices = pricesFor(plan);
  const count = full.length
    ? `${counted(full.length, "arc is", "arcs are")} full${amongShown}.`
    : `No arc is full${amongShown}.`;
  if (!prices || full.length === 0) return showArcs("#binding", full, count, { capacity });
  descending(full, (arc) => prices.byArc.get(arc) ?? 0); // Only the highest hundred are stored.
  showArcs("#binding", full, `${count} ${prices.meaning}`, {
    capacity,
    "shadow price": (arc) => prices.cell(prices.byArc.get(arc)),
  });
}

function showNodes({ plan }) {
  const full = allRows.filter((row) => rowState(plan, row) === "full");
  const prices = full.length ? pricesFor(plan) : null;
  const price = (row) => (rowState(plan, row) === "full" ? prices?.byRow.get(row) : undefined);
  const worth = (row) => (price(row) === null ? Number.MAX_VALUE : (price(row) ?? 0));
  const list = descending([...allRows], (row) => plan.used[row] || 0);
  descending(list, (row) => Number(rowState(plan, row) !== ""));
  descending(list, worth);
  const caption = [
    full.length ? `${counted(full.length, "limit is", "limits are")} reached.` : "No node is full.",
    prices?.meaning,
    plan.used.some(Number.isNaN) && "A question mark needs each product's flow, which this page lacks for this plan.",
  ];
  const node = (row) => {
    const [{ node: own, verb, product }, state] = [rows[row], rowState(plan, row)];
    const tag = state ? [" ", html("span", { class: "tag worse" }, state)] : [];
    return [nodes.name[own], " ", aside(product === null ? verb : `${verb} ${product}`), ...tag];
  };
  showTable("#nodes", list, caption.filter(Boolean).join(" "), {
    node,
    amount: (row) => (Number.isNaN(plan.used[row]) ? "?" : number(plan.used[row])),
    limit: (row) => rows[row].range || "–",
    ...(prices && { "shadow price": (row) => prices.cell(price(row)) }),
  });
}

function showLargest({ plan, shown: { flow, product } }) {
  const list = descending(
    allArcs.filter((arc) => flow[arc]),
    (arc) => Math.abs(flow[arc]),
  );
  const caption = `${counted(list.length, "arc carries", "arcs carry")} flow${product ? ` (${product.name})` : ""}${amongShown}.`;
  showArcs("#largest", list, caption, {
    capacity,
    full: (arc) => (load(plan, arc) === null ? "–" : percent(load(plan, arc))),
    flow: (arc) => html("strong", {}, number(flow[arc], 4)),
  });
}

/** The arcs that make a problem infeasible or unbounded. */
function showCause() {
  showArcs("#cause", data.marked.arcs, "They are marked on the network.", { capacity });
}

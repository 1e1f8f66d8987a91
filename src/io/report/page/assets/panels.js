// The selected plan in figures, words and tables.

/** Builds a card per objective. `onWeight(k, weight)` hears the sliders. Returns how to show a state. */
function createObjectiveCards(onWeight) {
  const cards = objectives.map((objective, k) => {
    const [value, delta] = ["value", "delta"].map((name) => html("span", { class: name }));
    const slider = html("input", {
      type: "range",
      min: 0,
      max: 100,
      step: 0.5,
      "aria-label": `Weight of ${objective.label}`,
    });
    const percent = html("output");
    slider.oninput = () => onWeight(k, slider.valueAsNumber / 100);
    const card = html(
      "div",
      { class: "card" },
      html(
        "div",
        { class: "caption" },
        html("h3", {}, objective.label + (objective.sign < 0 ? " (maximized)" : "")),
        delta,
      ),
      html("div", { class: "figure" }, value, html("span", { class: "quiet" }, objective.unit)),
    );
    if (hasFront) {
      const worst = spans[k][objective.sign > 0 ? 1 : 0];
      card.append(
        html("p", { class: "quiet" }, `best ${number(objective.ideal)} · worst ${number(worst)}`),
        html("label", { class: "weight quiet" }, "weight", slider, percent),
      );
    }
    $("#objectives").append(card);
    return { value, delta, slider, percent };
  });
  return ({ plan, baseline, weights }) =>
    cards.forEach(({ value, delta, slider, percent }, k) => {
      const [now, before] = [plan.values[k], baseline.values[k]];
      const share = before ? ` (${signed((100 * (now - before)) / Math.abs(before), 2)}%)` : "";
      value.textContent = number(now);
      delta.textContent = differs(now, before) ? signed(now - before, 4) + share : "";
      delta.className = `delta ${objectives[k].sign * (now - before) < 0 ? "better" : "worse"}`;
      slider.value = 100 * weights[k];
      percent.textContent = `${Math.round(100 * weights[k])}%`;
    });
}

function showSelection({ plan, weights, byWeights }) {
  const flag = html("code", {}, `--weights ${weights.map((w) => Number(w.toPrecision(4)))}`);
  const hint = byWeights ? [flag] : hasFront ? ["Pick a point on the front, or move a weight."] : [];
  $("#selection").replaceChildren(
    byWeights ? "The best plan for your weights" : pointName(plan.nearest),
    html("span", { class: "quiet" }, ...hint),
  );
}

function showRates({ plan }) {
  const strong = (text) => html("strong", {}, text);
  const gain = (k, size = 1) => {
    const { unit, sign, label } = objectives[k];
    return strong(`${number(size)} ${unit || (size === 1 ? "unit" : "units")} ${sign > 0 ? "less" : "more"} ${label}`);
  };
  const effect = (j, change, hedge) => [
    change > 0 ? "adds " : "takes ",
    hedge,
    strong(amount(j, Number(Math.abs(change).toPrecision(3)))),
    change > 0 ? " to " : " from ",
    objectives[j].label,
  ];
  const sentence = (k) => {
    const payer = k === 0 ? objectives.length - 1 : 0;
    if (!hasFront && data.exact) return k === 0 ? ["There are none: one plan is best in every objective."] : [];
    if (!hasFront) {
      // No plan beats this one in the weighted sum that supports it, which bounds every trade.
      const { support } = points.at(-1);
      const rate = support[k] / support[payer];
      return Number.isFinite(rate) && rate > 0
        ? [gain(k), " ", ...effect(payer, objectives[payer].sign * rate, "at least "), "."]
        : [];
    }
    const changes = tradeOff(plan.values, k, payer);
    if (!changes) return [strong(objectives[k].label), " is at its best."];
    const effects = allObjectives
      .filter((j) => objectives[j].sign * changes[j] > 0)
      .map((j) => effect(j, changes[j], data.exact ? "" : "about "));
    if (effects.length === 0) return [gain(k), " costs next to nothing."];
    const more = effects.length > 3 ? ", and moves others too." : ".";
    return [gain(k, data.whole ? Math.abs(changes[k]) : 1), ...effects.slice(0, 3).flatMap((words, i) => [i ? " and " : " ", ...words]), more];
  };
  const sentences =
    objectives.length > 1 ? [...allObjectives.slice(1), 0].map(sentence).filter((words) => words.length) : [];
  $("#rates").replaceChildren(...sentences.map((words) => html("li", {}, ...words)));
  $("#trade-offs").hidden = sentences.length === 0;
}

/** Rows shown in each table. Its button shows more. */
const rowsShown = { "#changes": 8, "#binding": 8, "#largest": 8 };

/** Lists arcs in a card, with a column for each entry of `columns`: heading to cell. */
function showArcs(card, list, caption, columns) {
  $(`${card} p`).textContent = caption;
  const row = (arc) =>
    html(
      "tr",
      { "data-arc": arc },
      html(
        "td",
        { title: `arc ${arcs.number[arc]} of the input` },
        arcName(arc),
        " ",
        html("span", { class: "quiet" }, arcs.label[arc] ?? ""),
      ),
      ...Object.values(columns).map((cell) => html("td", {}, cell(arc))),
    );
  const head = html(
    "thead",
    {},
    html("tr", {}, ...["arc", ...Object.keys(columns)].map((text) => html("th", {}, text))),
  );
  const more = html("button", {}, `Show more of ${number(list.length)}`);
  more.onclick = () => {
    rowsShown[card] += 50;
    showArcs(card, list, caption, columns);
  };
  $(`${card} table`).replaceChildren(
    ...(list.length > rowsShown[card] ? [html("caption", {}, more)] : []),
    ...(list.length ? [head, html("tbody", {}, ...list.slice(0, rowsShown[card]).map(row))] : []),
  );
}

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

function showBinding({ plan }) {
  const full = allArcs.filter((arc) => isFull(plan, arc));
  const capacity = (arc) => number(arcs.capacity[arc]);
  const source = least(
    [plan.nearest, ...allPoints].filter((p) => points[p].prices),
    (p) =>
      sum(allObjectives.map((k) => Math.abs(points[p].values[k] - plan.values[k]) / (spans[k][1] - spans[k][0] || 1))),
  );
  const count = full.length
    ? `${counted(full.length, "arc is", "arcs are")} full${amongShown}.`
    : `No arc is full${amongShown}.`;
  if (source === undefined || full.length === 0) return showArcs("#binding", full, count, { capacity });
  const { objective, arcs: priced, values } = points[source].prices;
  const prices = new Map(priced.map((arc, i) => [arc, values[i]]));
  const price = (arc) => prices.get(arc) ?? 0; // Only the highest hundred are stored.
  const own = plan.blend.length === 1 && source === plan.nearest;
  const meaning =
    "The shadow price is the most that one more unit of capacity is worth" +
    (objectives.length > 1 ? `, all objectives counted as ${objectives[objective].label}.` : ".") +
    (own ? "" : ` These are the prices at ${pointName(source).toLowerCase()}, the nearest that has them.`);
  showArcs("#binding", descending(full, price), `${count} ${meaning}`, {
    capacity,
    "shadow price": (arc) => (prices.has(arc) ? html("strong", {}, amount(objective, price(arc), 3)) : "–"),
  });
}

function showLargest({ plan, product }) {
  const flow = shownFlow({ plan, product });
  const list = descending(
    allArcs.filter((arc) => flow[arc]),
    (arc) => Math.abs(flow[arc]),
  );
  const caption = `${counted(list.length, "arc carries", "arcs carry")} flow${product ? ` (${product.name})` : ""}${amongShown}.`;
  showArcs("#largest", list, caption, {
    capacity: (arc) => (arcs.capacity[arc] === null ? "–" : number(arcs.capacity[arc])),
    full: (arc) => (load(plan, arc) === null ? "–" : percent(load(plan, arc))),
    flow: (arc) => html("strong", {}, number(flow[arc], 4)),
  });
}

// The page's state, and the wiring between its parts.

const { places, note } = placeNodes();
const map = places && createMap(places);
const charts = {};
const state = { showsChange: false, showsLoad: false, product: null, highlighted: null };

// Another method's weights would not lead the sliders to the chosen plan.
data.weights ??= weightsTowards(points[data.chosen].values);

function start() {
  const plan = planOf(!hasPlan ? [] : data.chosen === null ? bestBlend(data.weights) : [[data.chosen, 1]]);
  const baselineName = data.chosen === null ? "the plan first shown" : "the chosen plan";
  const [weights, byWeights] = [data.weights, data.chosen === null];
  Object.assign(state, { plan, baseline: plan, baselineName, weights, byWeights, showsChange: false });
}

function pick(point) {
  const plan = planOf([[point, 1]]);
  update({ plan, weights: point === data.chosen ? data.weights : weightsTowards(plan.values), byWeights: false });
}

/** Sets one weight; the others keep their proportions. All are rounded, so that a command can hold them exactly. */
function weigh(k, wanted) {
  const weight = Math.max(1e-4, Math.min(1 - 1e-4, wanted));
  const others = sum(state.weights.filter((_, j) => j !== k));
  const weights = state.weights
    .map((w, j) => (j === k ? weight : (1 - weight) * (others ? w / others : 1 / (objectives.length - 1))))
    .map((w) => Number(w.toPrecision(4)));
  update({ plan: planOf(bestBlend(weights)), weights, byWeights: true });
}

/** Moves to the next point of the front to the right (1) or the left (-1) on the plot. */
function step(direction) {
  const k = $("#x-axis").selectedIndex;
  const ahead = (p) => direction * (points[p].values[k] - state.plan.values[k] || p - state.plan.nearest);
  const gap = (p) => Math.abs(points[p].values[k] - state.plan.values[k]);
  const candidates = allPoints.filter((p) => p !== data.chosen && ahead(p) > 0);
  const next = least(direction > 0 ? candidates : candidates.reverse(), gap);
  if (next !== undefined) pick(next);
}

const showObjectives = hasPlan && createObjectiveCards(weigh);

/**
 * What the map and the list of flows show: the `flow` of a `product` or of all, and the flow `before` if they show a
 * change. A `note` says why that is not what the buttons ask for.
 */
function shownFlows({ plan, baseline, product, showsChange }) {
  const compared = showsChange ? [plan, baseline] : [plan];
  const known = compared.every((own) => productFlow(own, product)) ? product : null;
  const [flow, before] = compared.map((own) => productFlow(own, known));
  const isSame = before && allArcs.every((arc) => !differs(flow[arc], before[arc]));
  const notes = [
    known !== product && "All products are shown together, since this page lacks their own flows for this plan.",
    isSame && `No flow differs from ${state.baselineName}, so the flow itself is shown.`,
  ];
  return { flow, before: isSame ? undefined : before, product: data.products[known], note: notes.filter(Boolean).join(" ") };
}

function update(changes) {
  Object.assign(state, changes);
  state.shown = shownFlows(state);
  $("#map-note").textContent = `${state.shown.note} ${note}`.trim();
  if (hasPlan) {
    for (const show of [showSelection, showObjectives, showRates, showCommand]) show(state);
    for (const show of [showNodes, showChanges, showBinding, showLargest]) show(state);
    for (const chart of Object.values(charts)) chart.mark(state.plan);
  }
  if (data.gaps.length) drawGaps(); // Its card changes width as others come and go.
  $("#pin").disabled = state.plan === state.baseline;
  $("#show-flow").ariaPressed = !state.showsChange && !state.showsLoad;
  $("#show-load").ariaPressed = state.showsLoad;
  $("#show-change").ariaPressed = state.showsChange;
  map?.draw(state);
}

function redraw() {
  // A hidden frame has no size yet. Showing it fires a resize.
  if (!$("main").getBoundingClientRect().width || !innerWidth) return;
  if (hasFront) charts.scatter = drawScatter($("#x-axis").selectedIndex, $("#y-axis").selectedIndex);
  if (hasFront && objectives.length > 2) charts.parallel = drawParallel();
  update({});
}

function showFixedText() {
  document.title = `${data.title}: ${data.question}`;
  const texts = {
    "#title": data.title,
    "#question": `Asked for: ${data.question}`,
    "#facts": data.facts.join(" · "),
    "#status": data.status,
    "#notice": data.notice,
    "#warnings": data.warnings.map((text) => `Warning: ${text}`).join("\n"),
    "#convergence p": data.convergence,
    "#version": data.version,
    "#divisibility": data.whole
      ? "Flows are whole, so there is no plan between two points."
      : "Flows are divisible, so any blend of two plans is a plan too.",
  };
  for (const [selector, text] of Object.entries(texts)) $(selector).textContent = text;
  $("#status").classList.add(data.status === "optimal" ? "better" : "worse");
  $("#omissions ul").append(...data.omissions.map((text) => html("li", {}, text)));
  $("#advice ul").append(...data.advice.map((text) => html("li", {}, text)));
  showCause();
  const hasLoads = hasPlan && arcs.capacity.some((capacity) => capacity > 0);
  const parts = [
    [hasPlan, "#choice, #trade-offs, #command, #binding, #largest"],
    [!data.whole, "#trade-offs p"],
    [hasFront, "#front, #steps, #changes, #show-change"],
    [hasFront || hasLoads, "#show-flow"],
    [hasLoads, "#show-load"],
    [data.products.length, "#product"],
    [objectives.length > 2, "#axes, #parallel"],
    [map, "#map-frame, #map-buttons"],
    [data.notice, "#notice"],
    [data.warnings.length, "#warnings"],
    [data.advice.length, "#advice"],
    [data.marked.arcs.length, "#cause"],
    [rows.length, "#nodes"],
    [data.convergence, "#convergence"],
    [data.gaps.length, "#gaps"],
    [data.omissions.length, "#omissions"],
  ];
  for (const [wanted, selector] of parts) {
    for (const node of document.querySelectorAll(selector)) node.toggleAttribute("hidden", !wanted);
  }
  $("#front").classList.toggle("many", objectives.length > 2);
  $("#network").classList.toggle("beside", hasFront);
  $("#network").classList.toggle("wide", !(hasFront || data.marked.arcs.length) || !map);
}

function listen() {
  for (const [id, first] of [
    ["#x-axis", 0],
    ["#y-axis", objectives.length - 1],
  ]) {
    $(id).append(...objectives.map(({ label }) => html("option", {}, label)));
    Object.assign($(id), { selectedIndex: first, onchange: redraw });
  }
  for (const name of ["scatter", "parallel"]) {
    const chart = $(`#${name}`);
    chart.onclick = (event) => pick(charts[name].pointAt(...pointer(chart, event)));
    explain(chart, (x, y) => describePoint(charts[name].pointAt(x, y)));
  }
  $("#scatter").onkeydown = ({ key }) => {
    if (key === "ArrowLeft" || key === "ArrowRight") step(key === "ArrowLeft" ? -1 : 1);
  };
  $("#previous").onclick = () => step(-1);
  $("#next").onclick = () => step(1);
  $("#pin").onclick = () => update({ baseline: state.plan, baselineName: "the plan you compare from" });
  $("#reset").onclick = () => update(start());
  $("#show-flow").onclick = () => update({ showsChange: false, showsLoad: false });
  $("#show-load").onclick = () => update({ showsChange: false, showsLoad: true });
  $("#show-change").onclick = () => update({ showsChange: true, showsLoad: false });
  $("#product").append(...["All together", ...data.products.map(({ name }) => name)].map((text) => html("option", {}, text)));
  $("#product").onchange = ({ target }) => update({ product: target.selectedIndex ? target.selectedIndex - 1 : null });
  $("#enlarge").onclick = () => {
    $("#enlarge").ariaPressed = $("#network").classList.toggle("enlarged");
    redraw();
  };
  $("main").onpointerover = ({ target }) => {
    const row = target.closest("[data-arc]");
    const highlighted = row && Number(row.dataset.arc);
    if (highlighted !== state.highlighted) map?.draw(Object.assign(state, { highlighted }));
  };
  addEventListener("resize", redraw);
  matchMedia("(prefers-color-scheme: dark)").onchange = redraw;
}

showFixedText();
listen();
start();
redraw();

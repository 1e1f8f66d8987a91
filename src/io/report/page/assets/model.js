// The plans on the page. A plan is a blend of stored points: a list of [point, share].

const data = JSON.parse($("#data").textContent);
const { objectives, points, nodes, rows, arcs } = data;
const allObjectives = indices(objectives.length);
const allPoints = indices(points.length);
const allArcs = indices(arcs.from.length);
const allRows = indices(rows.length);
const hasPlan = points.length > 0;
const hasFront = points.filter((point) => point.number).length > 1;

const heading = ({ label, unit }) => (unit ? `${label} (${unit})` : label);

const amount = (k, value, digits) => `${number(value, digits)} ${objectives[k].unit}`.trim();

const arcName = (arc) => `${nodes.name[arcs.from[arc]]} → ${nodes.name[arcs.to[arc]]}`;

/** Each objective's least and greatest value over the stored points. */
const spans = allObjectives.map((k) => extent(points.map((point) => point.values[k])));

// A front that was cut short may not know these.
objectives.forEach((objective, k) => {
  objective.ideal ??= spans[k][objective.sign > 0 ? 0 : 1];
  objective.reference ??= objective.ideal;
  objective.scale ??= spans[k][1] - spans[k][0] || 1;
});

/** A point's amounts. Each point stores only the [positions, amounts] that differ from the one before. */
function replay(point, length, changesOf) {
  const amounts = new Float64Array(length);
  for (const [changed, stored] of points.slice(0, point + 1).map(changesOf)) {
    changed.forEach((at, i) => (amounts[at] = stored[i] ?? NaN));
  }
  return amounts;
}

function blended(blend, length, changesOf) {
  const amounts = new Float64Array(length);
  for (const [point, share] of blend) replay(point, length, changesOf).forEach((x, at) => (amounts[at] += share * x));
  return amounts;
}

/** `used` is the amount of each of the nodes' `rows`, NaN if it is not known, and `supply` what each node ships net. */
function planOf(blend) {
  const atNodes = blended(blend, rows.length + nodes.name.length, (point) => point.nodes);
  return {
    blend,
    flow: blended(blend, allArcs.length, (point) => [point.changed, point.flows]),
    used: atNodes.subarray(0, rows.length),
    supply: nodes.vary && blend.length ? atNodes.subarray(rows.length) : nodes.supply,
    values: allObjectives.map((k) => sum(blend.map(([p, share]) => share * points[p].values[k]))),
    nearest: least(blend, ([, share]) => -share)?.[0],
  };
}

/** A plan's flow of the product at this position, or with null of all together. Null if it is not known. */
function productFlow({ blend, flow: total }, product) {
  if (product === null) return total;
  if (blend.some(([point]) => !points[point].products)) return null;
  const flow = new Float64Array(allArcs.length);
  for (const [point, share] of blend) {
    const [used, amounts] = points[point].products[product];
    used.forEach((arc, i) => (flow[arc] += share * amounts[i]));
  }
  return flow;
}

/** Which end of its range holds back the amount of a node's row, if any. */
function rowState(plan, row) {
  const [used, { least: low, most }] = [plan.used[row], rows[row]];
  if (used < (1 - data.atLimit) * low) return "short";
  if (low === most) return "";
  if (used >= (1 - data.atLimit) * (most ?? Infinity)) return "full";
  return low > 0 && used <= (1 + data.atLimit) * low ? "at its least" : "";
}

/** Whether a value is worse than the limit on its objective. */
function passesLimit(k, value) {
  const { limit, sign } = objectives[k];
  return limit !== null && sign * (value - limit) > 0 && differs(value, limit);
}

/** The share of an arc's capacity that a plan uses. Null if it is unlimited or closed. */
const load = (plan, arc) => (arcs.capacity[arc] > 0 ? Math.abs(plan.flow[arc]) / arcs.capacity[arc] : null);

const percent = (share) => `${number(100 * share, 3)}%`;

/** Flows are stored to nine digits, so closer ones are the same. */
const differs = (a, b) => Math.abs(a - b) > 1e-7 * Math.max(Math.abs(a), Math.abs(b));

const isFull = (plan, arc) => arcs.capacity[arc] > 0 && !differs(plan.flow[arc], arcs.capacity[arc]);

/** How far a value is from the reference, in the scale that the weights apply to. Less is better. */
const shortfall = (k, value) => (objectives[k].sign * (value - objectives[k].reference)) / objectives[k].scale;

/** The augmented Tchebycheff program over all blends of the stored points, or with whole flows over the points alone. */
function bestBlend(weights) {
  const totals = points.map(({ values }) => sum(values.map((value, k) => shortfall(k, value))));
  const distances = weights.map((w, k) =>
    points.map(({ values }, p) => (w / sum(weights)) * shortfall(k, values[k]) + data.rho * totals[p]),
  );
  return data.whole ? [[least(allPoints, (p) => Math.max(...distances.map((own) => own[p]))), 1]] : minimax(distances);
}

/** The weights whose ray from the reference passes through these values. */
function weightsTowards(values) {
  const shortfalls = values.map((value, k) => shortfall(k, value));
  const floor = 1e-4 * (Math.max(...shortfalls.map(Math.abs)) || 1);
  const inverse = shortfalls.map((s) => 1 / Math.max(s, floor));
  return inverse.map((w) => w / sum(inverse));
}

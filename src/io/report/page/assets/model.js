// The plans on the page. A plan is a blend of stored points: a list of [point, share].

const data = JSON.parse($("#data").textContent);
const { objectives, points, nodes, arcs } = data;
const allObjectives = indices(objectives.length);
const allPoints = indices(points.length);
const allArcs = indices(arcs.from.length);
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

/** A point's flow on the page's arcs. Each point stores only what differs from the one before. */
function pointFlow(point) {
  const flow = new Float64Array(allArcs.length);
  for (const { changed, flows } of points.slice(0, point + 1)) changed.forEach((arc, i) => (flow[arc] = flows[i]));
  return flow;
}

const blendValues = (blend) => allObjectives.map((k) => sum(blend.map(([p, share]) => share * points[p].values[k])));

function planOf(blend) {
  const flow = new Float64Array(allArcs.length);
  for (const [point, share] of blend) pointFlow(point).forEach((x, arc) => (flow[arc] += share * x));
  return { blend, flow, values: blendValues(blend), nearest: least(blend, ([, share]) => -share)?.[0] };
}

/** The flow that the map and the list of flows show: the plan's, or that of one of its products. */
function shownFlow({ plan, product }) {
  if (!product) return plan.flow;
  const flow = new Float64Array(allArcs.length);
  product.arcs.forEach((arc, i) => (flow[arc] = product.flows[i]));
  return flow;
}

/** The share of an arc's capacity that a plan uses. Null without a capacity. */
const load = (plan, arc) => (arcs.capacity[arc] > 0 ? Math.abs(plan.flow[arc]) / arcs.capacity[arc] : null);

const percent = (share) => `${number(100 * share, 3)}%`;

/** Flows are stored to nine digits, so closer ones are the same. */
const differs = (a, b) => Math.abs(a - b) > 1e-7 * Math.max(Math.abs(a), Math.abs(b));

const isFull = (plan, arc) => arcs.capacity[arc] > 0 && !differs(plan.flow[arc], arcs.capacity[arc]);

/**
 * The blend that minimizes the largest of `rows` (one entry a point in each). This is a matrix game:
 * shift the entries to be positive, maximize Σy subject to rows·y ≤ 1 by the simplex method, and scale y.
 */
function minimax(rows) {
  const count = points.length;
  const shift = 1 - extent(rows.flat())[0];
  const unit = (i) => rows.map((_, j) => Number(i === j));
  const table = rows.map((row, i) => [...row.map((entry) => entry + shift), ...unit(i), 1]);
  const gain = [...Array(count).fill(1), ...unit(-1), 0];
  const last = gain.length - 1;
  const basis = rows.map((_, i) => count + i);
  // The cap ends a degenerate cycle; every basis on the way is a valid blend.
  for (let pivots = 0; pivots < 100 * rows.length; pivots++) {
    const column = least(indices(last), (j) => -gain[j]);
    const row = least(indices(rows.length), (i) =>
      table[i][column] > 1e-11 ? table[i][last] / table[i][column] : Infinity,
    );
    if (gain[column] < 1e-14 || row === undefined) break;
    const pivot = (table[row] = table[row].map((entry) => entry / table[row][column]));
    for (const other of [...table, gain].filter((line) => line !== pivot)) {
      const factor = other[column];
      pivot.forEach((entry, j) => (other[j] -= factor * entry));
    }
    basis[row] = column;
  }
  const found = basis.map((point, i) => [point, table[i][last]]).filter(([point]) => point < count);
  const total = sum(found.map(([, y]) => y));
  const kept = found.filter(([, y]) => y > 1e-9 * total);
  return kept.length === 1 ? [[kept[0][0], 1]] : kept.map(([point, y]) => [point, y / total]);
}

/** How far a value is from the reference, in the scale that the weights apply to. Less is better. */
const shortfall = (k, value) => (objectives[k].sign * (value - objectives[k].reference)) / objectives[k].scale;

/** The augmented Tchebycheff program over all blends of the stored points, or with whole flows over the points alone. */
function bestBlend(weights) {
  const totals = points.map(({ values }) => sum(values.map((value, k) => shortfall(k, value))));
  const rows = weights.map((w, k) => points.map(({ values }, p) => w * shortfall(k, values[k]) + data.rho * totals[p]));
  if (data.whole) return [[least(allPoints, (p) => Math.max(...rows.map((row) => row[p]))), 1]];
  const [low, high] = extent(rows.flat());
  return minimax(rows.map((row) => row.map((entry) => (entry - low) / (high - low || 1))));
}

/** The weights whose ray from the reference passes through these values. */
function weightsTowards(values) {
  const shortfalls = values.map((value, k) => shortfall(k, value));
  const floor = 1e-4 * (Math.max(...shortfalls.map(Math.abs)) || 1);
  const inverse = shortfalls.map((s) => 1 / Math.max(s, floor));
  return inverse.map((w) => w / sum(inverse));
}

/**
 * What a small gain in objective `k` does to every objective, per unit gained, when objective `payer`
 * gives up as little as it can and the others hold if they can. Null when `k` is at its best.
 */
function tradeOff(values, k, payer) {
  const STEP = 1e-4; // Of the range: small enough to stay on one face of the front.
  const PENALTY = 1e4; // Above any rate, in ranges per range, that is worth paying.
  const worsening = (j, value) => (objectives[j].sign * (value - values[j])) / (spans[j][1] - spans[j][0] || 1);
  if (data.whole) {
    // The nearest plan that is better in `k`, since there is nothing between two whole plans.
    const better = allPoints.filter((p) => worsening(k, points[p].values[k]) < -1e-9);
    const next = least(better, (p) => sum(points[p].values.map((value, j) => Math.abs(worsening(j, value)))));
    return next === undefined ? null : points[next].values.map((value, j) => value - values[j]);
  }
  const row = (j) =>
    points.map(
      (p) =>
        worsening(payer, p.values[payer]) +
        (j === payer ? 0 : PENALTY * (worsening(j, p.values[j]) + (j === k ? STEP : 0))),
    );
  for (const held of [allObjectives, [payer, k]]) {
    const reached = blendValues(minimax(held.map(row)));
    if (worsening(k, reached[k]) > -0.99 * STEP) continue;
    const gained = Math.abs(reached[k] - values[k]);
    return reached.map((value, j) => (Math.abs(worsening(j, value)) < 1e-3 * STEP ? 0 : (value - values[j]) / gained));
  }
  return null;
}

// What a small gain in one objective costs in another, while the rest are held.
//
// Every blend of the page's points is a plan, so the cheapest way to the gain among them bounds the rate from above. If
// the points are the whole front, that is the rate. A point's supporting weights bound it from below.

/** The gain, as a share of the objective's range: small enough to stay on one face of the front. */
const STEP = 1e-4;
/** A held objective may worsen by this share of the step, which covers the round-off of the points. */
const HELD_ERROR = 1e-7;
/** A sentence offers at most this many objectives to pay with, out of the first so many. */
const [MOST_PAYERS, MOST_TRIED] = [2, 4];

const range = (k) => spans[k][1] - spans[k][0] || 1;

/** How much worse each point is than `values` in objective `k`, as a share of its range. */
const worsening = (values, k) => points.map((point) => (objectives[k].sign * (point.values[k] - values[k])) / range(k));

/** The least that `payer` worsens for each unit gained in `k`, with the `held` no worse. Null if no blend can do that. */
function cheapestRate(values, k, payer, held) {
  const [gain, saving] = [k, payer].map((j) => worsening(values, j).map((share) => -share));
  const rows = [gain, points.map(() => 1), ...held.map((j) => worsening(values, j))];
  // Each y is a point's share of the blend, in steps.
  const y = maximize(rows, [1, 1 / STEP, ...held.map(() => HELD_ERROR)], gain, saving);
  const reached = (row) => sum(y.map((own, p) => own * row[p]));
  return reached(gain) < 0.999 ? null : (Math.max(0, -reached(saving)) * range(payer)) / range(k);
}

/**
 * The ways to pay for a gain in `k`, each a {payer, held, free, low, high}. The `free` objectives may get worse, where
 * the gain cannot be had otherwise. A bound on the rate that is not known is null. Empty if `k` is at its best.
 */
function tradeOffs({ values, blend }, k) {
  const others = allObjectives.filter((j) => j !== k);
  const support = blend.length === 1 ? points[blend[0][0]].support : [];
  const offer = (payer, held, free = []) => {
    const high = cheapestRate(values, k, payer, held);
    const supported = free.length === 0 && support[k] > 0 && support[payer] > 0 ? support[k] / support[payer] : null;
    return { payer, held, free, low: data.exact ? high : supported, high };
  };
  const holding = others.slice(0, MOST_TRIED).map((payer) => offer(payer, others.filter((j) => j !== payer)));
  const shown = (bound) => holding.filter((own) => own[bound] !== null).slice(0, MOST_PAYERS);
  if (shown("high").length) return shown("high");
  const isBest = objectives[k].sign * (values[k] - objectives[k].ideal) < STEP * range(k);
  if (hasFront && isBest) return [];
  if (shown("low").length) return shown("low");
  // The first objective that cannot be held with those before it pays, and the later ones go free.
  let [can, cannot] = [0, others.length];
  const holdingFirst = (count) => offer(others[count], others.slice(0, count), others.slice(count + 1));
  while (cannot - can > 1) {
    const middle = (can + cannot) >> 1;
    if (holdingFirst(middle).high === null) cannot = middle;
    else can = middle;
  }
  return [holdingFirst(can)].filter(({ high }) => high !== null);
}

/** With whole flows there is nothing between two plans. The values of the nearest that is better in `k`, if any. */
function nextBetter(values, k) {
  const shares = allObjectives.map((j) => worsening(values, j));
  const better = allPoints.filter((p) => shares[k][p] < -1e-9);
  return points[least(better, (p) => sum(shares.map((own) => Math.abs(own[p]))))]?.values;
}

function showRates({ plan }) {
  const strong = (text) => html("strong", {}, text);
  const names = (list) => (list.length > 2 ? null : list.map((j) => objectives[j].label).join(" and "));
  const gain = (k, size = 1) => {
    const { unit, sign, label } = objectives[k];
    return strong(`${number(size)} ${unit || (size === 1 ? "unit" : "units")} ${sign > 0 ? "less" : "more"} ${label}`);
  };
  const short = (size) => Number(size.toPrecision(3));
  const effect = (j, size, ...hedge) => {
    const [verb, preposition] = objectives[j].sign > 0 ? [" adds ", " to "] : [" takes ", " from "];
    return [verb, ...hedge, strong(amount(j, short(size))), preposition + objectives[j].label];
  };
  const clause = ({ payer, held, free, low, high }) => {
    const isRange = low !== null && high > 1.01 * low;
    const hedge = isRange
      ? ["between ", strong(number(short(low))), " and "]
      : [high === null ? "at least " : low === null ? "at most " : data.exact ? "" : "about "];
    const holds = held.length ? ` with ${names(held) ?? (free.length ? `${held.length} others` : "the others")} held` : "";
    const frees = free.length ? ` if ${names(free) ?? "the rest"} may get worse` : "";
    return [...effect(payer, high ?? low, ...hedge), holds + frees];
  };
  const joined = (parts, word) => parts.flatMap((words, i) => (i ? [word, ...words] : words));
  const sentence = (k) => {
    if (!hasFront && data.exact) return k === 0 ? ["There are none: one plan is best in every objective."] : [];
    const atBest = hasFront && (data.exact || !differs(plan.values[k], objectives[k].ideal));
    const none = atBest ? [strong(objectives[k].label), " is at its best."] : [];
    if (!data.whole) {
      const ways = tradeOffs(plan, k);
      return ways.length ? [gain(k), ...joined(ways.map(clause), ", or"), "."] : none;
    }
    const changes = nextBetter(plan.values, k)?.map((value, j) => objectives[j].sign * (value - plan.values[j]));
    if (!changes) return none;
    const effects = allObjectives.filter((j) => changes[j] > 0).map((j) => effect(j, changes[j]));
    const end = effects.length > 3 ? ", and moves others too." : effects.length ? "." : " costs nothing.";
    return ["The nearest point with ", gain(k, -changes[k]), ...joined(effects.slice(0, 3), " and"), end];
  };
  const sentences =
    objectives.length > 1 ? [...allObjectives.slice(1), 0].map(sentence).filter((words) => words.length) : [];
  $("#rates").replaceChildren(...sentences.map((words) => html("li", {}, ...words)));
  $("#trade-offs").hidden = sentences.length === 0;
}

// The front as a scatter plot and in parallel coordinates, and the convergence plot.

/** Round values between `low` and `high`, about `count` of them. */
function ticks(low, high, count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= 0.8 * rough);
  const first = Math.ceil(low / step);
  return indices(Math.floor(high / step) - first + 1).map((i) => (first + i) * step);
}

function padded([low, high]) {
  const margin = Math.max(0.06 * (high - low), 1e-9 * Math.abs(high)) || 1;
  return [low - margin, high + margin];
}

const linear =
  ([low, high], from, to) =>
  (value) =>
    from + ((value - low) / (high - low || 1)) * (to - from);

const path = (corners, attributes) => svg("polyline", { points: corners.join(" "), ...attributes });

/** Clears `chart`, draws two axes ({span, title, format}), and returns the map from values to pixels. */
function drawAxes(chart, across, up) {
  const { width, height } = chart.getBoundingClientRect();
  const label = (axis, value) => axis.format?.(value) ?? number(value, 11);
  const widest = (axis, values) => 7 * Math.max(...values.map((value) => label(axis, value).length));
  const levels = ticks(...up.span, height / 50);
  const [left, right, top, bottom] = [widest(up, levels) + 12, width - 12, 26, height - 40];
  const [x, y] = [linear(across.span, left, right), linear(up.span, bottom, top)];
  const stops = ticks(...across.span, Math.max(2, (right - left) / (widest(across, ticks(...across.span, 5)) + 35)));
  chart.replaceChildren(
    ...levels.flatMap((value) => [
      path(
        [
          [left, y(value)],
          [right, y(value)],
        ],
        { class: "grid" },
      ),
      svg("text", { x: left - 8, y: y(value) + 4, "text-anchor": "end" }, label(up, value)),
    ]),
    ...stops
      .filter((value) => x(value) + 3.5 * label(across, value).length < width)
      .flatMap((value) => [
        path(
          [
            [x(value), top],
            [x(value), bottom],
          ],
          { class: "grid" },
        ),
        svg("text", { x: x(value), y: bottom + 17, "text-anchor": "middle" }, label(across, value)),
      ]),
    path(
      [
        [left, top],
        [left, bottom],
        [right, bottom],
      ],
      { class: "axis", fill: "none" },
    ),
    svg("text", { x: right, y: height - 4, "text-anchor": "end", class: "axis-title" }, across.title),
    svg("text", { x: 0, y: 13, class: "axis-title" }, up.title),
  );
  return { at: (a, b) => [x(a), y(b)], left, right, top, bottom };
}

/** Yellow through green to dark blue, which also reads without colour vision. */
function ramp(t) {
  const [from, to] = t < 0.5 ? ["#f2c12e", "#1fa187"] : ["#1fa187", "#3f3a94"];
  return `color-mix(in oklab, ${from}, ${to} ${Math.min(100, Math.max(0, 200 * t - (t < 0.5 ? 0 : 100))).toFixed(1)}%)`;
}

const describePoint = (p) =>
  [pointName(p), ...points[p].values.map((value, k) => `${objectives[k].label}: ${amount(k, value)}`)].join("\n");

function pointName(p) {
  if (p === data.chosen) return "The chosen plan";
  return data.numbered ? `Point ${number(points[p].number)} of the front` : "A point of the front";
}

/** Whether a value is near enough to be plotted. A far one would squeeze the front into a corner. */
const isNear = (k, value) =>
  value !== null && Math.abs(value - objectives[k].ideal) <= 2 * (spans[k][1] - spans[k][0]);

/** The limit on objective `k` as a line across the plot, upright on axis 0, with a tint on the side that is past it. */
function drawLimit({ at, left, right, top, bottom }, k, axis) {
  const { limit, sign } = objectives[k];
  if (!isNear(k, limit)) return [];
  const level = at(limit, limit)[axis];
  const across = (own) => (axis ? [[left, own], [right, own]] : [[own, top], [own, bottom]]);
  const far = axis ? (sign > 0 ? top : bottom) : sign > 0 ? right : left;
  const spot = axis
    ? { x: right - 4, y: level - 5, "text-anchor": "end" }
    : level > (left + right) / 2
      ? { x: level - 5, y: top + 12, "text-anchor": "end" }
      : { x: level + 5, y: top + 12 };
  return [
    svg("polygon", { points: [...across(level), ...across(far).reverse()].join(" "), class: "past-limit" }),
    path(across(level), { class: "limit-line" }),
    svg("text", { ...spot, class: "limit-name" }, `limit ${amount(k, limit)}`),
  ];
}

/** Draws objectives `kx` and `ky`. Returns how to find the point at a pixel and how to mark a plan. */
function drawScatter(kx, ky) {
  const chart = $("#scatter");
  const showsReference = [kx, ky].every((k) => isNear(k, objectives[k].reference));
  const axis = (k) => {
    const { ideal, reference, limit } = objectives[k];
    const marks = [ideal, showsReference ? reference : null, limit].filter((value) => isNear(k, value));
    return { span: padded(extent([...spans[k], ...marks])), title: heading(objectives[k]) };
  };
  const frame = drawAxes(chart, axis(kx), axis(ky));
  const { at, left, bottom } = frame;
  chart.append(...drawLimit(frame, kx, 0), ...drawLimit(frame, ky, 1));
  const place = (values) => at(values[kx], values[ky]);
  const spots = points.map((point) => place(point.values));
  const circle = ([cx, cy], r, attributes) => svg("circle", { cx, cy, r, ...attributes });
  const symbol = (field, d) =>
    svg("path", { d: `M${place(objectives.map((objective) => objective[field]))} ${d}`, class: field });

  const third = allObjectives.find((k) => k !== kx && k !== ky);
  const tint = (p) =>
    third === undefined ? {} : { style: `fill: ${ramp(linear(spans[third], 0, 1)(points[p].values[third]))}` };
  if (objectives.length === 2 && !data.whole) {
    const curve = allPoints.filter((p) => p !== data.chosen).map((p) => spots[p]);
    chart.append(path(curve, { class: "curve" }));
  }
  const isPast = (p) => points[p].values.some((value, k) => passesLimit(k, value));
  const kind = (p) => `point${points[p].unsupported ? " unsupported" : ""}${isPast(p) ? " past" : ""}`;
  const radius = points.length > 120 ? 2.8 : 4.2;
  chart.append(
    ...allPoints.filter((p) => p !== data.chosen).map((p) => circle(spots[p], radius, { class: kind(p), ...tint(p) })),
  );
  chart.append(symbol("ideal", "m0,-6 l6,6 l-6,6 l-6,-6 z"));
  if (showsReference) chart.append(symbol("reference", "m-8,-8 h16 v16 h-16 z"));
  if (data.chosen !== null) chart.append(circle(spots[data.chosen], 9.5, { class: "chosen" }));
  const marks = chart.appendChild(svg("g"));

  const reference = [kx, ky].map((k) => number(objectives[k].reference)).join("; ");
  legend($("#front-legend"), [
    ["●", "pick", "selected"],
    ...(data.chosen === null ? [] : [["○", "ink", "chosen"]]),
    ...(points.some((point) => point.unsupported) ? [["○", "flow", "no weighted sum reaches it"]] : []),
    ...(allPoints.some(isPast) ? [["●", "faint", "past a limit"]] : []),
    ["◆", "better", "ideal"],
    ["□", "worse", showsReference ? "reference" : `reference, off the plot at ${reference}`],
  ]);
  if (third !== undefined) {
    const bar = html("i", {
      class: "ramp",
      style: `background: linear-gradient(90deg, ${[0, 0.25, 0.5, 0.75, 1].map(ramp)})`,
    });
    $("#front-legend").append(
      html("span", {}, `${objectives[third].label} ${number(spans[third][0])}`, bar, amount(third, spans[third][1])),
    );
  }
  return {
    pointAt: (x, y) => least(allPoints, (p) => Math.hypot(spots[p][0] - x, spots[p][1] - y)),
    mark(plan) {
      const [x, y] = place(plan.values);
      marks.replaceChildren(
        path(
          [
            [left, y],
            [x, y],
            [x, bottom],
          ],
          { class: "guide", fill: "none" },
        ),
        circle([x, y], 7, { class: "selected" }),
      );
    },
  };
}

/** One upright axis per objective, best at the bottom, and one strand per point. */
function drawParallel() {
  const chart = $("#parallel");
  const { width, height } = chart.getBoundingClientRect();
  const last = objectives.length - 1;
  const x = linear([0, last], 6, width - 6);
  const ends = allObjectives.map((k) => (objectives[k].sign > 0 ? spans[k] : [...spans[k]].reverse()));
  const y = ends.map((span) => linear(span, height - 20, 36));
  const strand = (values) => values.map((value, k) => [x(k), y[k](value)]);
  const room = Math.max(3, Math.floor(width / last / (last > 1 ? 11 : 15)));
  const text = (k, level, content, attributes) =>
    svg(
      "text",
      { x: x(k), y: level, "text-anchor": k === 0 ? "start" : k === last ? "end" : "middle", ...attributes },
      content,
    );
  const end = (k, level, value) => (number(value, 3).length <= room ? [text(k, level, number(value, 3))] : []);
  const limit = (k, { limit: value } = objectives[k]) =>
    value !== null && value >= spans[k][0] && value <= spans[k][1]
      ? [path([-18, 18].map((offset) => [x(k) + offset, y[k](value)]), { class: "limit-line" })]
      : [];
  chart.replaceChildren(
    ...points.map((point) =>
      path(strand(point.values), { class: "strand", opacity: Math.min(0.4, 0.08 + 12 / points.length) }),
    ),
    ...allObjectives.flatMap((k) => [
      path(
        [
          [x(k), 36],
          [x(k), height - 20],
        ],
        { class: "axis" },
      ),
      text(k, 13, shorten(objectives[k].label, room), { class: "axis-title" }),
      ...limit(k),
      ...end(k, 29, ends[k][1]),
      ...end(k, height - 4, ends[k][0]),
    ]),
  );
  const marks = chart.appendChild(svg("g"));
  return {
    pointAt(px, py) {
      const k = Math.max(0, Math.min(last - 1, Math.floor(((px - x(0)) / (x(last) - x(0))) * last)));
      const level = ({ values }) => linear([x(k), x(k + 1)], y[k](values[k]), y[k + 1](values[k + 1]))(px);
      return least(allPoints, (p) => Math.abs(level(points[p]) - py));
    },
    mark: (plan) => marks.replaceChildren(path(strand(plan.values), { class: "selected-strand" })),
  };
}

function drawGaps() {
  const powers = data.gaps.map((gap) => Math.log10(Math.max(gap, 1e-16)));
  const [low, high] = extent(powers);
  const whole = (format) => (value) => (Number.isInteger(value) ? format(value) : "");
  const { at } = drawAxes(
    $("#gaps"),
    { span: [0, powers.length + 0.5], title: "iteration", format: whole(String) },
    {
      span: [Math.floor(low) - 0.5, Math.ceil(high) + 0.5],
      title: "relative gap",
      format: whole((power) => `1e${power}`),
    },
  );
  const spots = powers.map((power, i) => at(i + 1, power));
  $("#gaps").append(
    path(spots, { class: "curve" }),
    ...spots.map(([cx, cy]) => svg("circle", { cx, cy, r: 3.5, class: "point" })),
  );
}

// The flow drawn on the network. A canvas, because there may be tens of thousands of arcs.

/** The colour of an arc that is at least this full, and the words for it. */
const LOADS = [
  ["worse", 1 - 1e-7, "full"],
  ["pick", 0.8, "80% or more"],
  ["flow", 0.5, "50% or more"],
  ["better", 0, "under 50%"],
  ["quiet", -1, "unlimited"],
];

function createMap(places) {
  const canvas = $("#map");
  const pen = canvas.getContext("2d");
  const drawnNodes = indices(places.length).filter((node) => places[node]);
  const drawnArcs = allArcs.filter(
    (arc) => places[arcs.from[arc]] && places[arcs.to[arc]] && arcs.from[arc] !== arcs.to[arc],
  );
  const box = [0, 1].map((axis) => extent(drawnNodes.map((node) => places[node][axis])));
  const labels = [...new Set(arcs.label)].filter(Boolean);
  const kinds = labels.length <= 5 ? labels : [];
  const largestFlow =
    extent(points.flatMap((point) => extent(point.flows.map(Math.abs))).filter(Number.isFinite))[1] || 1;
  const typical = planOf(hasPlan ? [[points.length - 1, 1]] : []).supply;
  const sizes = nodes.supply.map((stated, node) => Math.max(Math.abs(stated), Math.abs(typical[node])));
  const largestSupply = extent(sizes)[1] || 1;
  const bySupply = [...drawnNodes].sort((a, b) => sizes[b] - sizes[a]);
  const [markedNodes, markedArcs] = [new Set(data.marked.nodes), new Set(data.marked.arcs)];
  const lanes = assignLanes(drawnArcs);
  const view = { zoom: 1, x: 0, y: 0 };
  let state, spots, dragged;

  /** 1 where there is room for detail, down to 0.3 in a crowd. */
  const roominess = () => Math.max(0.3, Math.min(1, (view.zoom * 8) / Math.sqrt(drawnNodes.length)));
  const nodeRadius = (node) =>
    state.plan.supply[node]
      ? roominess() * (3.5 + 7 * Math.sqrt(Math.min(1, Math.abs(state.plan.supply[node]) / largestSupply)))
      : 4 * roominess() - 1.2;

  /** The nodes at which a limit is reached: one of all products, or of that which is shown. */
  function fullNodes({ plan, shown: { product } }) {
    const counts = (row) => !product || [null, product.product].includes(rows[row].product);
    return new Set(allRows.filter((row) => counts(row) && rowState(plan, row) === "full").map((row) => rows[row].node));
  }

  /** An arc's start, control point and end. Arcs between the same two nodes bow apart. */
  function curve(arc) {
    const [[ax, ay], [bx, by]] = [spots[arcs.from[arc]], spots[arcs.to[arc]]];
    const length = Math.hypot(bx - ax, by - ay) || 1;
    const bow = (lanes[arc] * roominess() ** 2 * Math.min(24, 0.5 * length)) / length;
    return [ax, ay, (ax + bx) / 2 + bow * (ay - by), (ay + by) / 2 + bow * (bx - ax), bx, by];
  }

  function stroke(list, style, width) {
    Object.assign(pen, { strokeStyle: style, lineWidth: width, lineCap: "round" });
    pen.beginPath();
    for (const [ax, ay, ...rest] of list.map(curve)) {
      pen.moveTo(ax, ay);
      pen.quadraticCurveTo(...rest);
    }
    pen.stroke();
  }

  function arrow(arc, style, width, backwards) {
    const [ax, ay, cx, cy, bx, by] = curve(arc);
    if (Math.hypot(bx - ax, by - ay) < 36 || roominess() < 0.5) return;
    const fitsInside = width > 6;
    const size = fitsInside ? 0.36 * width : width / 2 + 3;
    pen.save();
    pen.translate((ax + 2 * cx + bx) / 4, (ay + 2 * cy + by) / 4);
    pen.rotate(Math.atan2(by - ay, bx - ax) + (backwards ? Math.PI : 0));
    pen.fillStyle = fitsInside ? "white" : style;
    pen.fill(new Path2D(`M${1.3 * size},0 L${-0.7 * size},${size} V${-size} z`));
    pen.restore();
  }

  function drawArcs({ plan, shown: { flow, before, product }, showsLoad, highlighted }) {
    const showsChange = Boolean(before);
    const palette = Object.fromEntries(["flow", "better", "worse", "ink"].map((name) => [name, colour(name)]));
    const tints = kinds.map((_, i) => colour(`kind${i}`));
    const change = (arc) => (differs(flow[arc], before[arc]) ? flow[arc] - before[arc] : 0);
    const value = showsChange ? change : (arc) => flow[arc];
    const own = () => 1.5 * extent(drawnArcs.map((arc) => Math.abs(value(arc))))[1] || 1;
    const widest = showsChange || product ? own() : largestFlow;
    const thinnest = showsChange ? 1.3 : 0.4 + 0.6 * roominess();
    const width = (arc) => thinnest + 11 * roominess() ** 0.5 * (Math.abs(value(arc)) / widest) ** 0.7;
    pen.globalAlpha = 0.7;
    stroke(
      drawnArcs.filter((arc) => !value(arc)),
      colour("faint"),
      0.4 + 0.6 * roominess(),
    );
    pen.globalAlpha = 1;
    stroke(
      drawnArcs.filter((arc) => markedArcs.has(arc)),
      colour("pick"),
      3,
    );
    if (drawnArcs.includes(highlighted)) stroke([highlighted], colour("pick"), width(highlighted) + 9);
    for (const arc of drawnArcs.filter(value).sort((a, b) => Math.abs(value(a)) - Math.abs(value(b)))) {
      const full = !showsChange && isFull(plan, arc);
      const flowStyle = full && !kinds.length ? palette.worse : (tints[kinds.indexOf(arcs.label[arc])] ?? palette.flow);
      const loadStyle = () => colour(LOADS.find(([, least]) => (load(plan, arc) ?? -1) >= least)[0]);
      const style = showsChange ? palette[value(arc) > 0 ? "better" : "worse"] : showsLoad ? loadStyle() : flowStyle;
      if (full && kinds.length && !showsLoad) stroke([arc], palette.ink, width(arc) + 2.4);
      stroke([arc], style, width(arc));
      arrow(arc, style, width(arc), !showsChange && value(arc) < 0);
    }
  }

  function drawLegend({ shown: { before }, showsLoad }) {
    const loadKey = LOADS.map(([name, , text]) => ["▬", name, text]);
    const flowKey = kinds.length
      ? [...kinds.map((kind, i) => ["▬", `kind${i}`, kind]), ["▭", "ink", "full"]]
      : [
          ["▬", "flow", "flow"],
          ["▬", "worse", "full"],
        ];
    const changeKey = [
      ["▬", "better", "more flow"],
      ["▬", "worse", "less flow"],
    ];
    const causeKey = markedArcs.size || markedNodes.size ? [[markedArcs.size ? "▬" : "●", "pick", "the cause"]] : [];
    legend($("#map-legend"), [
      ...(!hasPlan ? causeKey : before ? changeKey : showsLoad ? loadKey : flowKey),
      ["●", "ink", "ships"],
      ["○", "ink", "receives"],
      ...(rows.some((row) => row.most !== null && row.most !== row.least) ? [["◎", "worse", "full node"]] : []),
    ]);
  }

  function drawNodes(width, height) {
    const [ink, card, quiet, pick] = ["ink", "card", "quiet", "pick"].map(colour);
    const visible = bySupply.filter(
      (node) => spots[node][0] > 0 && spots[node][0] < width && spots[node][1] > 0 && spots[node][1] < height,
    );
    // In a crowd, dots would hide the flow, so only the largest supplies get one.
    const isDotted = (node, rank) =>
      (nodeRadius(node) > 1.4 && (rank < 120 || roominess() > 0.35)) || markedNodes.has(node);
    const halos = new Path2D();
    for (const node of visible.filter((node) => markedNodes.has(node))) {
      halos.moveTo(...spots[node]);
      halos.arc(...spots[node], markedNodes.size > 50 ? 6 : 20, 0, 2 * Math.PI);
    }
    Object.assign(pen, { fillStyle: pick, globalAlpha: 0.25 }).fill(halos);
    Object.assign(pen, { lineWidth: 1.6 * roominess() ** 0.7, globalAlpha: 1 });
    for (const node of visible.filter((node, rank) => isDotted(node, rank)).reverse()) {
      const supply = state.plan.supply[node];
      pen.strokeStyle = markedNodes.has(node) ? pick : supply ? ink : quiet;
      pen.fillStyle = supply < 0 ? card : pen.strokeStyle;
      pen.beginPath();
      pen.arc(...spots[node], Math.max(1, nodeRadius(node)), 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
    }
    const full = fullNodes(state);
    const ring = (node) => (full.has(node) ? 1.5 + 3 * roominess() : 0);
    Object.assign(pen, { lineWidth: 3 * roominess(), strokeStyle: colour("worse") });
    for (const node of visible.filter(ring)) {
      pen.beginPath();
      pen.arc(...spots[node], nodeRadius(node) + ring(node), 0, 2 * Math.PI);
      pen.stroke();
    }
    // Names go to the largest supplies first, wherever they cover no other name.
    Object.assign(pen, {
      font: `600 12px ${getComputedStyle(canvas).fontFamily}`,
      textAlign: "center",
      lineJoin: "round",
    });
    Object.assign(pen, { lineWidth: 3.5, strokeStyle: card, fillStyle: ink });
    const taken = [];
    for (const node of visible.slice(0, visible.length <= 80 ? 80 : 6)) {
      const name = shorten(nodes.name[node], 22);
      const half = pen.measureText(name).width / 2 + 2;
      const x = Math.max(half, Math.min(width - half, spots[node][0]));
      const y = [-nodeRadius(node) - ring(node) - 5, nodeRadius(node) + ring(node) + 14]
        .map((offset) => spots[node][1] + offset)
        .find((level) => taken.every(([u, v, reach]) => Math.abs(u - x) > reach + half || Math.abs(v - level) > 13));
      if (y === undefined) continue;
      taken.push([x, y, half]);
      pen.strokeText(name, x, y);
      pen.fillText(name, x, y);
    }
  }

  function draw(next = state) {
    state = next;
    drawLegend(state); // First, since the canvas gets the room that it leaves.
    const { width, height } = canvas.getBoundingClientRect();
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    pen.scale(devicePixelRatio, devicePixelRatio);
    const fit = Math.min((width - 60) / (box[0][1] - box[0][0]), (height - 50) / (box[1][1] - box[1][0]));
    const scale = view.zoom * (Number.isFinite(fit) ? fit : 1);
    const [middleX, middleY] = box.map((span) => sum(span) / 2);
    spots = places.map(
      (at) =>
        at && [width / 2 + view.x + scale * (at[0] - middleX), height / 2 + 5 + view.y - scale * (at[1] - middleY)],
    );
    drawArcs(state);
    drawNodes(width, height);
  }

  /** Zooms about a spot given from the middle of the canvas. */
  function zoom(factor, x = 0, y = 0) {
    const next = Math.max(1, Math.min(1000, view.zoom * factor));
    const grown = next / view.zoom;
    Object.assign(
      view,
      next === 1 ? { zoom: 1, x: 0, y: 0 } : { zoom: next, x: x + grown * (view.x - x), y: y + grown * (view.y - y) },
    );
    canvas.classList.toggle("zoomed", next > 1); // A swipe then moves the map, and not the page.
    draw();
  }

  function describe(x, y) {
    const from = ([u, v]) => Math.hypot(u - x, v - y);
    const node = least(drawnNodes, (n) => from(spots[n]));
    if (from(spots[node]) < nodeRadius(node) + 3) {
      const { supply, used } = state.plan;
      const own = allRows.filter((row) => rows[row].node === node && !Number.isNaN(used[row]));
      const line = (row, { verb, product, range: limit } = rows[row]) =>
        [verb, number(used[row]), product, limit && `(limit ${limit})`, rowState(state.plan, row)].filter(Boolean).join(" ");
      const verb = supply[node] > 0 ? "ships" : "receives";
      const isTold = !supply[node] || own.some((row) => rows[row].verb === verb && rows[row].product === null);
      return [nodes.name[node], ...(isTold ? [] : [`${verb} ${number(Math.abs(supply[node]))}`]), ...own.map((row) => line(row))].join("\n");
    }
    const reach = (arc) => {
      const [ax, ay, cx, cy, bx, by] = curve(arc);
      const t = Math.max(
        0,
        Math.min(1, ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2)),
      );
      const along = (a, c, b) => (1 - t) ** 2 * a + 2 * t * (1 - t) * c + t * t * b;
      return from([along(ax, cx, bx), along(ay, cy, by)]);
    };
    const arc = least(drawnArcs, reach);
    if (arc === undefined || reach(arc) > 7) return null;
    const { plan, shown } = state;
    const name = `${arcName(arc)} ${arcs.label[arc] ?? ""}`;
    if (!hasPlan) return `${name}\ncapacity ${capacity(arc)}`;
    const limit = arcs.capacity[arc] === null ? "" : ` of ${capacity(arc)}`;
    const share = load(plan, arc) === null ? "" : ` (${percent(load(plan, arc))})`;
    const own = shown.product ? `\n${shown.product.name}: ${number(shown.flow[arc])}` : "";
    return `${name}\nflow ${number(plan.flow[arc])}${limit}${share}${own}`;
  }

  const zoomAt = (event, factor) =>
    zoom(factor, event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2);
  explain(canvas, describe);
  $("#zoom-in").onclick = () => zoom(1.6);
  $("#zoom-out").onclick = () => zoom(1 / 1.6);
  canvas.ondblclick = (event) => zoomAt(event, 2);
  canvas.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoomAt(event, event.deltaY < 0 ? 1.2 : 1 / 1.2);
  };
  canvas.onpointerdown = (event) => (dragged = event);
  canvas.onpointermove = (event) => {
    // A finger on the whole map is there to scroll the page.
    const scrolls = event.pointerType === "touch" && view.zoom === 1;
    if (event.buttons !== 1 || event.pointerId !== dragged?.pointerId || scrolls) return;
    view.x += event.clientX - dragged.clientX;
    view.y += event.clientY - dragged.clientY;
    dragged = event;
    draw();
  };
  return { draw };
}

/** How far each arc bows to its right, in lanes, so that parallel and opposite arcs stay apart. */
function assignLanes(list) {
  const bundles = new Map();
  for (const arc of list) {
    const key = extent([arcs.from[arc], arcs.to[arc]]).join();
    (bundles.get(key) ?? bundles.set(key, []).get(key)).push(arc);
  }
  const lanes = new Float32Array(allArcs.length);
  for (const bundle of bundles.values()) {
    const squeeze = Math.min(1, 4 / bundle.length);
    bundle.forEach(
      (arc, i) => (lanes[arc] = squeeze * (i - (bundle.length - 1) / 2) * Math.sign(arcs.to[arc] - arcs.from[arc])),
    );
  }
  return lanes;
}

// Where the nodes go: at their coordinates, or else in an automatic layout.

/** The layout takes time in the square of the nodes; this many take a few tenths of a second. */
const MOST_LAID_OUT = 700;

/** A position (y up) or null for each node, and a note on how they were found. */
function placeNodes() {
  if (nodes.name.length === 0) return { places: null, note: "No arc carries flow." };
  const known = nodes.position.filter(Boolean);
  if (known.length > 0 && known.length >= nodes.name.length / 2) {
    const missing = nodes.name.length - known.length;
    // Longitudes draw closer away from the equator. Whole numbers are more likely a grid than degrees.
    const degrees =
      known.every(([x, y]) => Math.abs(x) <= 180 && Math.abs(y) <= 80) && !known.flat().every(Number.isInteger);
    const stretch = degrees ? Math.cos((sum(extent(known.map(([, y]) => y))) / 2) * (Math.PI / 180)) : 1;
    return {
      places: nodes.position.map((position) => position && [position[0] * stretch, position[1]]),
      note: missing ? `Not drawn for lack of coordinates: ${counted(missing, "node", "nodes")}.` : "",
    };
  }
  if (nodes.name.length <= MOST_LAID_OUT) {
    return {
      places: stressLayout(indices(nodes.name.length), allArcs),
      note: "Automatic layout: the nodes have no coordinates.",
    };
  }
  const used = new Set(points.flatMap((point) => point.changed));
  const members = new Set([...used].flatMap((arc) => [arcs.from[arc], arcs.to[arc]]));
  if (members.size > 0 && members.size <= MOST_LAID_OUT) {
    return {
      places: stressLayout([...members], [...used]),
      note: "Automatic layout of the arcs that carry flow at some point.",
    };
  }
  return {
    places: null,
    note: "This network is too large for an automatic layout. Give its nodes coordinates to see it drawn.",
  };
}

/** Places `members` so that distances on the page match numbers of hops, by stochastic gradient descent. */
function stressLayout(members, links) {
  const count = members.length;
  const slot = new Map(members.map((node, i) => [node, i]));
  const neighbours = members.map(() => new Set());
  for (const arc of links) {
    const [a, b] = [slot.get(arcs.from[arc]), slot.get(arcs.to[arc])];
    neighbours[a].add(b);
    neighbours[b].add(a);
  }
  const hops = indices(count).map((start) => {
    const distance = new Int32Array(count).fill(-1);
    const queue = [start];
    distance[start] = 0;
    for (const node of queue) {
      for (const next of neighbours[node]) {
        if (distance[next] < 0) distance[queue[queue.push(next) - 1]] = distance[node] + 1;
      }
    }
    return distance;
  });
  const apart = 1 + Math.max(...hops.map((row) => Math.max(...row)));

  let seed = 1; // Seeded, so that the picture is the same each time.
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const [x, y] = [0, 1].map(() => Float64Array.from(members, () => apart * random()));
  const ROUNDS = 24;
  for (let round = 0; round < ROUNDS; round++) {
    const rate = apart ** 2 * (0.05 / apart ** 2) ** (round / (ROUNDS - 1));
    for (let pair = 0; pair < Math.max((count * count) / 2, 500); pair++) {
      const [a, b] = [Math.floor(random() * count), Math.floor(random() * count)];
      const wanted = hops[a][b] < 0 ? apart : hops[a][b];
      const [dx, dy] = [x[a] - x[b], y[a] - y[b]];
      const length = Math.sqrt(dx * dx + dy * dy);
      if (length === 0) continue;
      const pull = (Math.min(1, rate / wanted ** 2) * (length - wanted)) / (2 * length);
      x[a] -= pull * dx;
      y[a] -= pull * dy;
      x[b] += pull * dx;
      y[b] += pull * dy;
    }
  }

  // Turn it to fill as much as possible of a frame that is a little wider than high.
  const turned = (angle) =>
    indices(count).map((i) => [
      x[i] * Math.cos(angle) + y[i] * Math.sin(angle),
      y[i] * Math.cos(angle) - x[i] * Math.sin(angle),
    ]);
  const size = (spots, axis) => extent(spots.map((spot) => spot[axis])).reduce((low, high) => high - low);
  const best = least(
    indices(90).map((i) => turned((i * Math.PI) / 90)),
    (spots) => size(spots, 0) + 1.25 * size(spots, 1),
  );
  const places = nodes.name.map(() => null);
  members.forEach((node, i) => (places[node] = best[i]));
  return places;
}

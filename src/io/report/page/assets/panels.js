// The selected plan in figures, and the command that gives it.

/** Builds a card per objective. `onWeight(k, weight)` hears the sliders. Returns how to show a state. */
function createObjectiveCards(onWeight) {
  const cards = objectives.map((objective, k) => {
    const [value, delta, limit] = ["value", "delta", "limit"].map((name) => html("span", { class: name }));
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
      html("div", { class: "figure" }, value, html("span", { class: "quiet" }, objective.unit), limit),
    );
    if (hasFront) {
      const worst = spans[k][objective.sign > 0 ? 1 : 0];
      card.append(
        html("p", { class: "quiet" }, `best ${number(objective.ideal)} · worst ${number(worst)}`),
        html("label", { class: "weight quiet" }, "weight", slider, percent),
      );
    }
    $("#objectives").append(card);
    return { value, delta, limit, slider, percent };
  });
  return ({ plan, baseline, weights }) =>
    cards.forEach(({ value, delta, limit, slider, percent }, k) => {
      const [now, before] = [plan.values[k], baseline.values[k]];
      const share = before ? ` (${signed((100 * (now - before)) / Math.abs(before), 2)}%)` : "";
      value.textContent = number(now);
      delta.textContent = differs(now, before) ? signed(now - before, 4) + share : "";
      delta.className = `delta ${objectives[k].sign * (now - before) < 0 ? "better" : "worse"}`;
      if (objectives[k].limit !== null) {
        limit.textContent = `${passesLimit(k, now) ? "past the limit of" : "limit"} ${number(objectives[k].limit)}`;
        limit.className = `limit ${passesLimit(k, now) ? "worse" : "quiet"}`;
      }
      slider.value = 100 * weights[k];
      percent.textContent = `${Math.round(100 * weights[k])}%`;
    });
}

function showSelection({ plan, byWeights }) {
  const hint = hasFront && !byWeights ? "Pick a point on the front, or move a weight." : "";
  $("#selection").replaceChildren(
    byWeights ? "The best plan for your weights" : pointName(plan.nearest),
    html("span", { class: "quiet" }, hint),
  );
}

/** The command that gives the plan shown, with the numbers for its blanks, and what to expect of it. */
function commandFor({ plan, weights, byWeights }) {
  const { commands } = data;
  const isPoint = plan.blend.length === 1;
  if (byWeights && commands.weights && !data.whole) return [commands.weights, weights, "This solves for it:"];
  if (isPoint && plan.nearest === data.chosen) return [commands.chosen, [], "This solves for it:"];
  if (isPoint && commands.point) {
    return [commands.point, Array(2).fill(points[plan.nearest].number), "This writes its flows:"];
  }
  const limits = plan.values.map((value, k) => {
    const short = (own) => Number(own.toPrecision(12));
    // Rounded outwards, so that the plan itself meets it.
    const outwards = short(value + 1e-11 * objectives[k].sign * Math.abs(value));
    return Math.abs(short(value) - value) <= Number.EPSILON * Math.abs(value) ? short(value) : outwards;
  });
  const blend = "It is a blend of the points on this page. This solves for a plan that is no worse in any objective:";
  return [commands.limits, limits.slice(1), isPoint || data.exact ? "This solves for it:" : blend];
}

function showCommand(state) {
  const [command, numbers, promise] = commandFor(state);
  $("#command").hidden = !command;
  $("#command p").textContent = promise;
  const text = (command ?? "").split("\0").reduce((before, next, i) => before + numbers[i - 1] + next);
  // A line may break between two flags, and not at their hyphens.
  const flags = text.split(/ (?=--)/).flatMap((flag) => [" ", html("span", {}, flag)]);
  $("#command code").replaceChildren(...flags.slice(1));
}

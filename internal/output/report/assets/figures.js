const data = JSON.parse(document.getElementById("data").textContent);

// Each kind of mark differs in shape or fill, so that none needs its colour.
const circle = r => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
const SQUARE = "m-5 -5h10v10h-10z";
const PLUS = { shape: "m0 -6l5.5 10h-11z", fill: BLUE, stroke: BLUE };
const MINUS = { shape: "m0 6l5.5 -10h-11z", fill: "#fff", stroke: ORANGE, "stroke-width": 1.6 };
const UNSIGNED = { shape: circle(4), fill: GREY, stroke: INK };
const TURNING = { shape: "m0 -6l6 6l-6 6l-6 -6z", fill: "#fff", stroke: ORANGE, "stroke-width": 2 };
const DOT = { shape: circle(4), fill: INK };
const CHOSEN = { shape: circle(10), fill: "none", stroke: INK, "stroke-width": 1.5 };
const LEGEND_ROOM = { top: 32 };

const nodeName = index => data.names ? data.names[index] : String(index + data.first);
const signName = sign => sign === null ? "unknown" : ["−1", "0", "+1"][sign + 1];
const clip = (text, width) => [...text].length > width ? [...text].slice(0, width - 1).join("") + "…" : text;
const total = counts => counts.reduce((a, b) => a + b, 0);

// vectorEntries pairs the values with their nodes, which are all if not listed.
function vectorEntries(x, nodes) {
  return x.map((value, k) => ({ name: nodeName(nodes ? nodes[k] : k), value }));
}

const largestFirst = entries => entries.toSorted((a, b) => b.value - a.value);

function drawSpectrum(chosen, choose) {
  const { pairs } = data;
  const kinds = [[PLUS, "sign +1", s => s === 1], [MINUS, "sign −1", s => s === -1], [UNSIGNED, "sign 0 or unknown", s => !s]];
  const plot = new Plot("spectrum", "Eigenvalues by sign",
    linearAxis("pair, largest λ first", [0.5 - pairs.length / 40, 0.5 + 1.02 * pairs.length], { whole: true, tight: true }),
    fittingAxis("eigenvalue λ", pairs.map(pair => pair.lambda)), LEGEND_ROOM);
  const legend = [];
  for (const [style, text, has] of kinds) {
    const members = pairs.filter(pair => has(pair.sign));
    if (members.length) legend.push([style, `${text} (${members.length})`]);
    for (const pair of members) {
      const mark = plot.mark(plot.x(pair.rank), plot.y(pair.lambda), { ...style, class: "pair", cursor: "pointer" });
      add(mark, "title", {}, `pair ${pair.rank}: λ = ${show(pair.lambda, 10)}`);
      mark.onclick = () => choose(pair);
    }
  }
  plot.mark(plot.x(chosen.rank), plot.y(chosen.lambda), CHOSEN);
  plot.legend(legend);
}

// drawHistogram puts the pairs of sign +1 above the axis, and those of −1 below.
function drawHistogram() {
  const { low, high, plus, minus, other } = data.histogram;
  const xAxis = paddedAxis("eigenvalue λ", [low, high]);
  const spans = xAxis.place(high) - xAxis.place(low) > 0.01;
  const width = (spans ? high - low : high / 5 || 1) / plus.length;
  const counts = linearAxis("pairs", [...plus.map((count, k) => count + other[k]), ...minus.map(count => -count)], { whole: true });
  const plot = new Plot("spectrum", "Histogram of the eigenvalues by sign",
    xAxis, { ...counts, name: count => counts.name(Math.abs(count)) }, LEGEND_ROOM);
  const kinds = [
    [plus, "sign +1, above", { fill: BLUE, stroke: BLUE }, () => 0, 1],
    [minus, "sign −1, below", { fill: "#fbe6d4", stroke: ORANGE }, () => 0, -1],
    [other, "other", { fill: "#c3c9d1", stroke: INK, "stroke-dasharray": "2 2" }, k => plus[k], 1],
  ].filter(([bins]) => total(bins) > 0);
  for (const [bins, text, style, base, direction] of kinds) {
    bins.forEach((count, k) => {
      const from = low + (spans ? k * width : 0);
      if (count) plot.box([from, base(k)], [from + width, base(k) + direction * count], style, `${text}: ${show(count, 10)}`);
    });
  }
  plot.legend(kinds.map(([bins, text, style]) => [{ shape: SQUARE, ...style }, `${text} (${show(total(bins), 10)})`]));
}

// drawVector shows the largest entries by name, or else all of them by index.
function drawVector(id, x, nodes, ceiling = Math.max(...x)) {
  const entries = vectorEntries(x, nodes);
  const valueAxis = linearAxis("entry of x", [0, ceiling]);
  if (data.ranks || nodes) {
    const top = largestFirst(entries).slice(0, 15).reverse();
    const plot = new Plot(id, "The largest entries", valueAxis, namedAxis(data.ranks ? "node" : "index", top.map(e => clip(e.name, 26))),
      { height: Math.max(200, 60 + 20 * top.length), right: 60 });
    top.forEach(({ name, value }, k) => {
      plot.box([0, k - 0.36], [value, k + 0.36], { fill: BLUE }, `${name}: ${show(value, 10)}`);
      plot.text(plot.x(value) + 5, plot.y(k) + 4, show(value, 4), "start", { "font-size": 11 });
    });
    return;
  }
  const plot = new Plot(id, "The entries of the vector", namedAxis("index", entries.map(e => e.name)), valueAxis, { height: 340 });
  entries.forEach(({ name, value }, k) => plot.box([k - 0.36, 0], [k + 0.36, value], { fill: BLUE }, `x${name} = ${show(value, 10)}`));
}

function drawGrowth() {
  const points = [[0, 0], ...data.growth.map(g => [g.starts, g.pairs])];
  const plot = new Plot("growth", "Pairs found against starts used",
    linearAxis("starts used", points.map(p => p[0]), { whole: true, tight: true }),
    linearAxis("pairs found", points.map(p => 1.02 * p[1]), { whole: true }));
  plot.line(points.flatMap(([starts, pairs], k) => [[starts, points[Math.max(0, k - 1)][1]], [starts, pairs]]), BLUE);
  if (points.length <= 80) {
    for (const [starts, pairs] of points.slice(1)) plot.mark(plot.x(starts), plot.y(pairs), { shape: circle(2.6), fill: BLUE });
  }
}

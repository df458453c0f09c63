const INSET = { width: 160, height: 62, most: 6 };

const tAxis = points => linearAxis("homotopy parameter t", [0, 1, ...points.map(point => point.t)]);
const largestEntry = curve => extent(curve.points.flatMap(point => point.x))[1];

// landmarks returns the points whose vectors the diagram shows, in the order met.
function landmarks({ points }) {
  const turns = points.filter(point => point.turning).slice(0, INSET.most - 2);
  const between = turns.length ? turns : [1 / 3, 2 / 3].flatMap(t => points.find(point => point.t >= t) ?? []);
  return [...new Set([points[0], ...between, points.at(-1)])];
}

// drawInset shows a point's vector as small bars, below the plot.
function drawInset(plot, left, letter, point, ceiling) {
  const base = plot.bottom + 80 + INSET.height, band = INSET.width / point.x.length;
  plot.text(left, base - INSET.height - 10, letter, "start", { "font-weight": "bold" });
  plot.text(left + 16, base - INSET.height - 10, `t = ${show(point.t, 4)}, λ = ${show(point.lambda, 4)}`, "start", { "font-size": 12 });
  plot.stroke(`M${left} ${base + 0.5}h${INSET.width}`, INK);
  const bars = point.x.map((value, k) => `M${left + (k + 0.15) * band} ${base}v${-INSET.height * value / ceiling || 0}h${0.7 * band}V${base}Z`);
  add(plot.svg, "path", { d: bars.join(""), fill: BLUE, class: "inset" });
}

function drawBifurcation(chosen, others, at) {
  const points = [chosen, ...others].flatMap(curve => curve.points);
  const plot = new Plot("bifurcation", "Eigenvalue against the homotopy parameter", tAxis(points),
    paddedAxis("eigenvalue λ", points.map(point => point.lambda)), { ...LEGEND_ROOM, height: 490, below: INSET.height + 62, width: WIDE });
  const path = curve => curve.points.map(point => [point.t, point.lambda]);
  const mark = (point, style) => plot.mark(plot.x(point.t), plot.y(point.lambda), style);
  for (const curve of others) plot.line(path(curve), GREY, { "stroke-width": 1, "stroke-dasharray": "4 3" });
  plot.line(path(chosen), BLUE);
  const turns = chosen.points.filter(point => point.turning), shown = landmarks(chosen);
  for (const point of turns) add(mark(point, { ...TURNING, class: "turning" }), "title", {}, `turning point at t = ${show(point.t, 6)}`);
  shown.forEach((point, k) => {
    const letter = "ABCDEF"[k];
    if (!point.turning) mark(point, DOT);
    // The curve turns left and right by turns, and the letter goes outside the bend.
    const [dx, dy] = point.turning ? [k % 2 ? 16 : -16, 4.5] : [11, -9];
    plot.text(plot.x(point.t) + dx, plot.y(point.lambda) + dy, letter, "middle", { "font-weight": "bold" });
    drawInset(plot, plot.left + k * (plot.right - plot.left - INSET.width) / Math.max(1, shown.length - 1), letter, point, largestEntry(chosen));
  });
  plot.text(plot.left, plot.bottom + 99 + INSET.height,
    `The eigenvector at each lettered point: ${chosen.nodes ? "the entries that end largest" : "its entries in order"}, on one scale.`, "start", { "font-size": 12 });
  if (at) mark(at, CHOSEN);
  const dash = (colour, pattern) => ({ shape: "m-8 0h14", stroke: colour, "stroke-width": 2, "stroke-dasharray": pattern });
  plot.legend([
    [dash(BLUE, "none"), `curve from start ${chosen.start}`],
    others.length && [dash(GREY, "4 3"), "other starts"],
    turns.length && [TURNING, "turning point"],
  ].filter(Boolean));
}

// drawAlong follows each entry of x, and names those that grow largest.
function drawAlong({ points, nodes }) {
  const styles = [[BLUE, "none"], [ORANGE, "8 3"], ["#17733b", "2 3"], ["#8a3ea8", "10 3 2 3"]];
  const ranked = largestFirst(vectorEntries(points[0].x, nodes).map(({ name }, k) => (
    { name, value: extent(points.map(point => point.x[k]))[1], path: points.map(point => [point.t, point.x[k]]) })));
  const plot = new Plot("along", "The entries of the eigenvector along the curve",
    tAxis(points), linearAxis("entries of x", [0, ranked[0].value]), { ...LEGEND_ROOM, height: 340 });
  for (const { path } of ranked.slice(styles.length)) plot.line(path, "#b4bcc6", { "stroke-width": 1 });
  plot.legend(ranked.slice(0, styles.length).map(({ name, path }, k) => {
    const [colour, pattern] = styles[k], style = { "stroke-width": 2, "stroke-dasharray": pattern };
    plot.line(path, colour, style);
    return [{ shape: "m-12 0h20", stroke: colour, ...style }, data.names ? clip(name, 12) : "x" + name];
  }));
}

function describeTurns(curve) {
  const turns = curve.points.filter(point => point.turning).map(point => show(point.t, 6));
  const where = turns.length ? `Turning points, in the order met: t = ${turns.join(", ")}.` : "This curve never turns back in t.";
  return `${where} Status: ${curve.status}.`;
}

function showCurves() {
  const [menu, slider, showOthers] = ["curve", "point", "others"].map(id => document.getElementById(id));
  for (const curve of data.curves) add(menu, "option", {}, `from start ${curve.start}`);
  // The ring that follows the slider appears only once it is used, to keep a saved figure clean.
  function redraw(ringed) {
    const curve = data.curves[menu.selectedIndex], at = curve.points[slider.valueAsNumber];
    document.getElementById("point-title").textContent = `The eigenvector at t = ${show(at.t, 4)}, λ = ${show(at.lambda, 6)}`;
    drawBifurcation(curve, showOthers?.checked ? data.curves.filter(other => other !== curve) : [], ringed && at);
    drawVector("point-vector", at.x, curve.nodes, largestEntry(curve));
  }
  slider.oninput = () => redraw(true);
  if (showOthers) showOthers.onchange = () => redraw(false);
  menu.onchange = () => {
    const curve = data.curves[menu.selectedIndex];
    slider.max = curve.points.length - 1;
    slider.value = curve.points.indexOf(landmarks(curve).slice(0, 2).at(-1));
    document.getElementById("turns").textContent = describeTurns(curve);
    drawAlong(curve);
    redraw(false);
  };
  // Open on the curve that runs furthest backwards, as it has the most to show.
  const retreats = data.curves.map(({ points }) => total(points.slice(1).map((point, k) => Math.max(0, points[k].t - point.t))));
  menu.selectedIndex = retreats.indexOf(Math.max(...retreats));
  menu.onchange();
}

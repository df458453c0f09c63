function describeTurns(curve) {
  const turns = curve.points.filter(point => point.turning).map(point => show(point.t, 4));
  const where = turns.length ? `Turning points, in the order met: t = ${turns.join(", ")}.` : "This curve never turns back in t.";
  return `${where} Its status: ${curve.status}.`;
}

function showCurves() {
  const menu = document.getElementById("curve"), slider = document.getElementById("point");
  for (const curve of data.curves) add(menu, "option", {}, `from start ${curve.start}`);
  slider.oninput = () => {
    const curve = data.curves[menu.selectedIndex], at = curve.points[slider.valueAsNumber];
    document.getElementById("point-title").textContent = `The eigenvector at t = ${show(at.t, 4)}, λ = ${show(at.lambda, 6)}`;
    drawBifurcation(curve, at);
    drawVector("point-vector", at.x, curve.nodes, extent(curve.points.flatMap(point => point.x))[1]);
  };
  menu.onchange = () => {
    const curve = data.curves[menu.selectedIndex], firstTurn = curve.points.findIndex(point => point.turning);
    slider.max = curve.points.length - 1;
    slider.value = firstTurn < 0 ? slider.max : firstTurn;
    document.getElementById("turns").textContent = describeTurns(curve);
    drawAlong(curve);
    slider.oninput();
  };
  menu.onchange();
}

if (data.pairs.length) showPairs();
if (data.histogram) drawHistogram();
if (document.getElementById("growth")) drawGrowth();
if (data.curves) showCurves();
document.body.dataset.ready = "true";

// sortableTable fills a table, and returns each item's row. A column has a
// title, a text(item) to show and a key(item) to sort by.
function sortableTable(table, columns, items) {
  table.replaceChildren();
  const headings = add(add(table, "thead"), "tr"), body = add(table, "tbody");
  const rows = new Map(items.map(item => [item, add(body, "tr")]));
  for (const column of columns) {
    const align = column.words ? { class: "text" } : {};
    for (const [item, row] of rows) add(row, "td", align, column.text(item));
    const heading = add(headings, "th", { ...align, scope: "col" });
    add(heading, "button", { type: "button" }, column.title).onclick = () => {
      const direction = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of headings.children) other.ariaSort = null;
      heading.ariaSort = direction > 0 ? "ascending" : "descending";
      const order = column.words ? new Intl.Collator("en", { numeric: true }).compare : (a, b) => a - b;
      body.replaceChildren(...items.toSorted((a, b) => direction * order(column.key(a), column.key(b))).map(item => rows.get(item)));
    };
  }
  return rows;
}

function pairColumns() {
  for (const pair of data.pairs) pair.peak = largestFirst(vectorEntries(pair.x, pair.nodes))[0];
  const certified = pair => pair.certified ? "yes" : "no";
  return [
    { title: "#", key: pair => pair.rank, text: pair => show(pair.rank, 10) },
    data.problem === "z" && { title: "λ", key: pair => pair.lambda, text: pair => pair.lambda?.toPrecision(10) ?? "–" },
    { title: "Sign", key: pair => pair.sign, text: pair => signName(pair.sign) },
    { title: "Residual", key: pair => pair.residual, text: pair => show(pair.residual, 2) },
    "certified" in data.pairs[0] && { title: "Certified", words: true, key: certified, text: certified },
    { title: "Top entry", key: pair => pair.peak.value, text: pair => pair.peak.value?.toPrecision(4) ?? "–" },
    { title: data.ranks ? "Top node" : "At index", words: true, key: pair => pair.peak.name, text: pair => clip(pair.peak.name, 26) },
  ].filter(Boolean);
}

function listEntries(pair) {
  const entries = largestFirst(vectorEntries(pair.x, pair.nodes)).map((entry, k) => ({ ...entry, rank: k + 1 }));
  sortableTable(document.getElementById("entries"), [
    { title: "Rank", key: entry => entry.rank, text: entry => String(entry.rank) },
    { title: data.ranks ? "Node" : "Index", words: true, key: entry => entry.name, text: entry => entry.name },
    { title: "Entry of x", key: entry => entry.value, text: entry => entry.value?.toPrecision(10) ?? "–" },
  ], entries);
}

function vectorTitle(pair) {
  if (data.problem === "h") return "Top nodes";
  if (data.problem === "pagerank") return `Top nodes of vector ${pair.rank}`;
  return `${data.ranks ? "Top nodes" : "Vector"} of pair ${show(pair.rank, 10)}: λ = ${show(pair.lambda, 10)}, sign ${signName(pair.sign)}`;
}

function showPairs() {
  const table = document.getElementById("pairs");
  const rows = table ? sortableTable(table, pairColumns(), data.pairs) : new Map();
  let current;
  function choose(pair) {
    if (current) Object.assign(current, { ariaCurrent: null, tabIndex: -1 });
    current = rows.get(pair);
    if (current) Object.assign(current, { ariaCurrent: "true", tabIndex: 0 });
    document.getElementById("vector-title").textContent = vectorTitle(pair);
    drawVector("vector", pair.x, pair.nodes);
    listEntries(pair);
    if (document.getElementById("spectrum") && !data.histogram) drawSpectrum(pair, choose);
  }
  for (const [pair, row] of rows) {
    row.onclick = () => { choose(pair); row.focus(); };
    row.onkeydown = event => {
      const next = { ArrowDown: row.nextSibling, ArrowUp: row.previousSibling }[event.key];
      if (next) { event.preventDefault(); next.click(); }
    };
  }
  choose(data.pairs[0]);
}

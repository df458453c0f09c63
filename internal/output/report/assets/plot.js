"use strict";

// Plots carry their style in attributes, so that a saved file looks the same.
// Text from the result reaches the page only as text nodes.

const INK = "#1c2530", GRID = "#e6e9ee", GREY = "#8a94a0", BLUE = "#0b62a4", ORANGE = "#c4560a";
const FONT_SIZE = 13, NARROW = 540, WIDE = 1120;

function add(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS(tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== "") node.textContent = text;
  return parent.appendChild(node);
}

const grouped = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 15 });

// show writes a number with at most the given significant digits.
function show(value, digits) {
  if (value === null) return "–";
  const rounded = Number(value.toPrecision(digits)), size = Math.abs(rounded);
  if (size !== 0 && (size < 1e-4 || size >= 1e7)) return rounded.toExponential().replace("+", "");
  return grouped.format(rounded);
}

function extent(values) {
  const finite = values.filter(Number.isFinite);
  return finite.length ? [Math.min(...finite), Math.max(...finite)] : [0, 1];
}

// linearAxis covers the values with round ticks. A whole axis has no fractions.
function linearAxis(label, values, { whole = false, tight = false } = {}) {
  let [low, high] = extent(values);
  if (high - low <= 1e-8 * Math.abs(high)) {
    const margin = Math.abs(high) / 10 || 1;
    [low, high] = [low === 0 ? 0 : low - margin, high + margin];
  }
  const rough = Math.max((high - low) / 7, whole ? 1 : 1e-300), power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find(factor => factor * power >= rough);
  const slack = 1e-6;
  if (!tight) [low, high] = [Math.floor(low / step + slack) * step, Math.ceil(high / step - slack) * step];
  const first = Math.ceil(low / step - slack), count = Math.floor(high / step + slack) - first + 1;
  const ticks = Array.from({ length: Number.isFinite(count) ? count : 0 }, (_, k) => (first + k) * step || 0);
  return { label, ticks, place: value => (value - low) / (high - low), name: value => show(value, 10) };
}

// paddedAxis leaves room around the marks at either end.
function paddedAxis(label, values) {
  const [low, high] = extent(values), margin = (high - low) / 20;
  return linearAxis(label, [Math.max(0, low - margin), high + margin], { tight: true });
}

// fittingAxis is logarithmic for positive values that span several decades.
function fittingAxis(label, values) {
  const [low, high] = extent(values);
  if (!(low > 0 && high > 1000 * low)) return paddedAxis(label, values);
  const powers = linearAxis(label, [Math.log10(low), Math.log10(high)], { whole: true });
  return {
    label: label + " (log scale)", ticks: powers.ticks.map(power => 10 ** power),
    place: value => powers.place(Math.log10(value)), name: value => show(value, 1),
  };
}

// namedAxis has a band for each name.
function namedAxis(label, names, every = 1) {
  return {
    label, bands: names.length, ticks: [...names.keys()].filter(k => k % every === 0),
    place: k => (k + 0.5) / names.length, name: k => names[k],
  };
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `${FONT_SIZE}px Helvetica, Arial, sans-serif`;
const textWidth = text => ruler.measureText(text).width;

class Plot {
  // The plot replaces what the figure with this id held.
  constructor(id, title, xAxis, yAxis, { width, height = 300, top = 14, right = 22, below = 0 } = {}) {
    const figure = document.getElementById(id);
    width ??= figure.clientWidth > 900 ? WIDE : NARROW;
    figure.replaceChildren();
    Object.assign(this, { xAxis, yAxis, top, right: width - right, bottom: height - below - 46 });
    this.left = 38 + Math.max(...yAxis.ticks.map(tick => textWidth(yAxis.name(tick))), 10);
    this.svg = add(figure, "svg", {
      viewBox: `0 0 ${width} ${height}`, width, height, role: "img", "aria-label": title,
      "font-family": "Helvetica, Arial, sans-serif", "font-size": FONT_SIZE, fill: INK,
    });
    add(this.svg, "rect", { width, height, fill: "#fff" });
    this.drawAxes();
    add(figure, "button", { class: "save", type: "button" }, "Save SVG").onclick = () => this.save(id + ".svg");
  }

  x(value) { return +(this.left + this.xAxis.place(value) * (this.right - this.left)).toFixed(2); }

  y(value) { return +(this.bottom - this.yAxis.place(value) * (this.bottom - this.top)).toFixed(2); }

  text(x, y, text, anchor = "start", attributes = {}) {
    return add(this.svg, "text", { x, y, "text-anchor": anchor, ...attributes }, text);
  }

  stroke(d, colour, attributes = {}) {
    return add(this.svg, "path", { d, fill: "none", stroke: colour, "stroke-linejoin": "round", ...attributes });
  }

  drawAxes() {
    const { xAxis, yAxis, left, right, top, bottom } = this;
    const widest = Math.max(...xAxis.ticks.map(tick => textWidth(xAxis.name(tick))));
    const every = Math.ceil(xAxis.ticks.length * (widest + 6) / (right - left));
    xAxis.ticks.forEach((tick, k) => {
      if (!xAxis.bands) this.stroke(`M${this.x(tick)} ${top}V${bottom}`, GRID);
      this.stroke(`M${this.x(tick)} ${bottom}v4`, INK);
      if (k % every === 0) this.text(this.x(tick), bottom + 19, xAxis.name(tick), "middle");
    });
    for (const tick of yAxis.ticks) {
      if (!yAxis.bands) this.stroke(`M${left} ${this.y(tick)}H${right}`, GRID);
      this.stroke(`M${left} ${this.y(tick)}h-4`, INK);
      this.text(left - 8, this.y(tick) + 4.5, yAxis.name(tick), "end");
    }
    this.stroke(`M${left} ${top}V${bottom}H${right}`, INK);
    this.text((left + right) / 2, bottom + 40, xAxis.label, "middle", { class: "axis-label" });
    this.text(0, 0, yAxis.label, "middle", { class: "axis-label", transform: `translate(14 ${(top + bottom) / 2}) rotate(-90)` });
  }

  line(points, colour, attributes = {}) {
    const drawable = points.filter(point => point.every(Number.isFinite));
    const d = drawable.map(([x, y], k) => `${k ? "L" : "M"}${this.x(x)} ${this.y(y)}`).join("");
    return this.stroke(d, colour, { "stroke-width": 2, ...attributes });
  }

  // box fills the rectangle between two corners, and names it on hovering.
  box([x1, y1], [x2, y2], style, tip) {
    const d = `M${this.x(x1)} ${this.y(y1)}H${this.x(x2)}V${this.y(y2)}H${this.x(x1)}Z`;
    add(add(this.svg, "path", { d, class: "bar", ...style }), "title", {}, tip);
  }

  // mark draws a shape, given as a relative path, at a place in pixels.
  mark(x, y, { shape, ...style }) {
    return add(this.svg, "path", { d: `M${x} ${y}${shape}`, ...style });
  }

  // legend lists [style, text] above the plot.
  legend(items) {
    let x = this.left + 6;
    for (const [style, text] of items) {
      this.mark(x, 11, style);
      this.text(x + 11, 15.5, text);
      x += textWidth(text) + 38;
    }
  }

  save(name) {
    const text = '<?xml version="1.0" encoding="UTF-8"?>\n' + new XMLSerializer().serializeToString(this.svg);
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
    link.download = name;
    link.click();
  }
}

"use strict";
// Users' text reaches the page only as text nodes: nothing here parses markup.
const COLOURS = ["#2166ac", "#e08a00", "#2a9d8f", "#8e5ea2", "#c0392b", "#6b7a89", "#8ab6e0", "#a6761d"];
const tip = document.getElementById("tip");
const figure = (value, places = 3) => value.toLocaleString("en-GB", { maximumFractionDigits: places });

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function showTip(event, lines) {
  tip.hidden = !lines.length;
  tip.textContent = lines.join("\n");
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight)}px`;
}
const hideTip = () => (tip.hidden = true);

const legend = (entries) =>
  html("div", { class: "legend" }, ...entries.map(({ name, colour }) => html("span", {}, html("i", { style: `background:${colour}` }), name)));

function roundTicks(low, high) {
  if (low === high) high = low + 1;
  const rough = (high - low) / 5, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, index) => (first + index) * step);
}

// A series has points {from, to, y, base}, drawn as "bars", "steps" or "lines". Marks shade a stretch behind them.
function plot(host, { series, from, to, ticks, describe, marks = [], height = 210, fromZero = true, onPick }) {
  const width = Math.max(host.clientWidth - 32, 300), bottom = height - 22;
  let low = fromZero ? 0 : Infinity, high = -low;
  for (const { points } of series) for (const point of points) [low, high] = [Math.min(low, point.y), Math.max(high, point.y)];
  const levels = low <= high ? roundTicks(low, high) : [0, 1];
  const left = 12 + 6.5 * Math.max(...levels.map((level) => figure(level, 6).length));
  const x = (at) => +(left + ((at - from) / (to - from)) * (width - left - 4)).toFixed(1);
  const y = (value) => +(bottom - ((value - levels[0]) / (levels.at(-1) - levels[0])) * (bottom - 10)).toFixed(1);
  const picture = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": host.querySelector("h3").textContent });
  for (const mark of marks) {
    const size = { width: Math.max(x(mark.to) - x(mark.from), 2), height: bottom - 10 };
    picture.append(svg("rect", { class: "mark", x: x(mark.from), y: 10, ...size, fill: mark.colour, opacity: 0.4 }));
  }
  for (const level of levels) {
    picture.append(svg("path", { d: `M${left} ${y(level)}H${width}`, stroke: level ? "#e8ecf0" : "#aab4bf" }));
    picture.append(svg("text", { x: left - 6, y: y(level) + 4, "text-anchor": "end" }, figure(level, 6)));
  }
  const room = 14 + 6.5 * Math.max(...ticks.map(([, text]) => text.length)), every = Math.ceil((ticks.length * room) / (width - left));
  for (const [at, text] of ticks.filter((_, index) => index % every === 0)) {
    picture.append(svg("text", { x: Math.min(x(at), width - room / 2 + 7), y: height - 6, "text-anchor": "middle" }, text));
  }
  for (const { points, colour, shape } of series) {
    const d = points.map((point, index) => {
      const [start, end] = [x(point.from), x(point.to)], move = points[index - 1]?.to === point.from ? "L" : "M";
      if (shape === "steps") return `${move}${start} ${y(point.y)}H${end}`;
      if (shape === "lines") return `${move}${(start + end) / 2} ${y(point.y)}h0`;
      const gap = Math.max((end - start) * 0.12, (end - start - 60) / 2);
      return `M${start + gap} ${y(point.base ?? 0)}V${y(point.y)}H${end - gap}V${y(point.base ?? 0)}Z`;
    });
    const pen = { fill: "none", stroke: colour, "stroke-width": points.length > 200 ? 1.1 : 2, "stroke-linejoin": "round", "stroke-linecap": "round" };
    picture.append(svg("path", { class: "series", d: d.join(""), ...(shape === "bars" ? { fill: colour } : pen) }));
  }
  const under = (event) => {
    const box = picture.getBoundingClientRect();
    return from + ((((event.clientX - box.left) * width) / box.width - left) / (width - left - 4)) * (to - from);
  };
  const inside = (at) => at >= from && at < to;
  picture.onmousemove = (event) => showTip(event, inside(under(event)) ? describe(under(event)) : []);
  picture.onmouseleave = hideTip;
  if (onPick) {
    picture.style.cursor = "zoom-in";
    picture.onclick = (event) => inside(under(event)) && onPick(under(event));
  }
  host.append(picture);
}

// Positive values stack up from zero, and negative ones down.
function seriesOf({ kind, labels, series }, colours = COLOURS) {
  const heaps = labels.map(() => [0, 0]);
  return Object.entries(series).map(([name, values], place) => ({
    name,
    colour: colours[place % colours.length],
    shape: kind,
    points: values.flatMap((value, index) => {
      if (value === null) return [];
      const base = kind === "lines" ? 0 : heaps[index][+(value < 0)];
      heaps[index][+(value < 0)] += value;
      return [{ from: index, to: index + 1, base, y: base + value }];
    }),
  }));
}

function ranking(host, chart, series) {
  const ends = series.flatMap(({ points }) => points.map((point) => point.y));
  const low = Math.min(0, ...ends), span = Math.max(0, ...ends) - low || 1;
  const cells = chart.labels.flatMap((label, index) => {
    const bars = series.flatMap(({ points, colour }) =>
      points.filter((point) => point.from === index).map(({ base, y }) =>
        html("i", { style: `background:${colour};left:${((Math.min(base, y) - low) / span) * 100}%;width:${(Math.abs(y - base) / span) * 100}%` })));
    const total = Object.values(chart.series).reduce((sum, values) => sum + (values[index] ?? 0), 0);
    const text = total.toLocaleString("en-GB", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
    return [html("span", {}, label), html("div", {}, ...bars), html("span", {}, text)];
  });
  host.append(html("div", { class: "ranking" }, ...cells));
}

function drawChart(host, chart, options = {}) {
  const series = seriesOf(chart, options.colours);
  const describe = (at) => [
    chart.labels[Math.floor(at)],
    ...Object.entries(chart.series).flatMap(([name, values]) =>
      values[Math.floor(at)] === null ? [] : [`${name}: ${figure(values[Math.floor(at)], 4)} ${chart.unit}`]),
  ];
  const ticks = chart.labels.map((label, index) => [index + 0.5, label]);
  if (chart.kind === "ranking") ranking(host, chart, series);
  else plot(host, { series, from: 0, to: ticks.length, ticks, describe, fromZero: chart.kind === "bars", ...options });
  if (series.length > 1) host.append(legend(series));
}

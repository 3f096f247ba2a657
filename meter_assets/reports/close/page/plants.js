const data = JSON.parse(document.getElementById("data").textContent);
const DAYS = Array.from({ length: data.days }, (_, index) => index + 1);
const MAP_ROWS_AT_ONCE = 60;
const SOURCE_COLOURS = { manual: "#8e5ea2", redundant: "#e08a00", check: "#2a9d8f", scada: "#a6761d", interpolated: "#d9c400", missing: "#c0392b" };
const OPERATOR_COLOUR = "#c2338b";
const map = document.getElementById("map"), curve = document.getElementById("curve");
let chosen = null;

const dateOf = (day) => `${data.month}-${String(day).padStart(2, "0")}`;
const shellWord = (text) => (/^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'"'"'`)}'`);

function daysOf(frontier) {
  const rows = JSON.parse(frontier.days);
  return new Map(rows.map(([day, kwh, intervals, substituted = 0, missing = 0]) => [day, { kwh, intervals, substituted, missing }]));
}

function quality(day) {
  if (!day) return "absent";
  const flaw = ["missing", "substituted"].find((name) => day[name]);
  return flaw ? flaw + (day[flaw] < day.intervals / 4 ? " faint" : "") : "clean";
}

function describeDay(number, day) {
  if (!day) return [dateOf(number), "Not in force"];
  const flaws = ["substituted", "missing"].filter((name) => day[name]).map((name) => `${day[name]} of ${day.intervals} intervals ${name}`);
  return [dateOf(number), `${figure(day.kwh)} kWh`, ...flaws];
}

function mapRow(frontier) {
  const days = daysOf(frontier), cells = DAYS.map((day) => html("i", { class: quality(days.get(day)) }));
  const share = (count) => (count ? `${Math.max((100 * count) / frontier.intervals, 0.1).toFixed(1)} %` : "");
  const name = html("button", { title: frontier.name }, frontier.id, frontier.held ? html("em", {}, "held") : "", html("small", {}, frontier.name));
  const totals = [figure(frontier.kwh / 1000, 0), share(frontier.substituted), share(frontier.missing)];
  const row = html("div", {}, name, ...cells, ...totals.map((text) => html("span", {}, text)));
  const dayUnder = (event) => cells.indexOf(event.target) + 1;
  row.onmousemove = (event) => showTip(event, dayUnder(event) ? describeDay(dayUnder(event), days.get(dayUnder(event))) : []);
  row.onmouseleave = hideTip;
  row.onclick = (event) => {
    map.querySelector(".chosen")?.classList.remove("chosen");
    row.classList.add("chosen");
    drawCurve({ frontier, magnitude: "ao", day: days.has(dayUnder(event)) ? dayUnder(event) : 0 });
    if (event.isTrusted) curve.scrollIntoView({ block: "nearest" });
  };
  return row;
}

// Rows are made as they are scrolled to, so the size of the fleet does not matter.
function drawMap(words) {
  const found = data.frontiers.filter(({ id, plant, name, held }) => `${id} ${plant} ${name} ${held ? "held" : ""}`.toLowerCase().includes(words));
  const headings = ["", ...DAYS, "MWh", "Substituted", "Missing"].map((text) => html("span", {}, text));
  const extend = () => map.append(...found.slice(map.children.length - 1, map.children.length - 1 + MAP_ROWS_AT_ONCE).map(mapRow));
  map.style.setProperty("--days", data.days);
  map.replaceChildren(html("div", { class: "head" }, ...headings));
  map.scrollTop = 0;
  map.onscroll = () => map.scrollTop + 2 * map.clientHeight > map.scrollHeight && extend();
  extend();
  document.getElementById("map-count").textContent = `${figure(found.length)} of ${figure(data.frontiers.length)} frontier points`;
  curve.hidden = !found.length;
  chosen = null;
  map.children[1]?.click();
}

// Minutes since 1970 as the plant's own clock shows them. Offsets change only on a quarter-hour.
function clockOf(zone) {
  const format = new Intl.DateTimeFormat("en-GB", { timeZone: zone, day: "numeric", hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
  const known = new Map();
  return (minute) => {
    const quarter = minute - (minute % 15);
    if (!known.has(quarter)) known.set(quarter, Object.fromEntries(format.formatToParts(quarter * 60000).map((part) => [part.type, part.value])));
    const parts = known.get(quarter);
    return { day: +parts.day, time: `${parts.hour}:${String(+parts.minute + (minute % 15)).padStart(2, "0")}` };
  };
}

// The height is mean power, so that intervals of different lengths compare.
function intervalsOf(packed, magnitude, clock) {
  const points = [];
  let index = 0;
  for (const [first, length, source, count] of packed?.[magnitude] ? packed.runs : []) {
    for (let from = first; from < first + length * count; from += length) {
      const wh = packed[magnitude][index++];
      if (wh !== null) points.push({ from, to: from + length, kwh: wh / 1000, y: (wh * 0.06) / length, source: data.sources[source], ...clock(from) });
    }
  }
  return points;
}

function drawCurve(view) {
  chosen = view;
  const { frontier, magnitude, day } = view, controls = html("div", { class: "controls" });
  const about = frontier.own ? `${day ? dateOf(day) : "the month"}, mean kW, ${frontier.zone}` : "kWh a day";
  curve.replaceChildren(controls, html("h3", {}, frontier.id, html("small", {}, `${frontier.name} · ${about}`)));
  if (!frontier.own) return drawDailyCurve(frontier);
  const offer = (text, change, pressed) => {
    controls.append(html("button", { "aria-pressed": pressed }, text));
    controls.lastChild.onclick = () => drawCurve({ ...view, ...change });
  };
  if (day) offer("Whole month", { day: 0 }, false);
  offer("Out (AO)", { magnitude: "ao" }, magnitude === "ao");
  if (frontier.own.ai) offer("In (AI)", { magnitude: "ai" }, magnitude === "ai");
  const clock = clockOf(frontier.zone);
  const shown = (packed, which) => intervalsOf(packed, which, clock).filter((point) => !day || point.day === day);
  const grid = shown(frontier.own, "ao");
  const series = [
    { name: "Operator", colour: OPERATOR_COLOUR, shape: "steps", points: shown(frontier.operator, magnitude) },
    { name: "Own", colour: COLOURS[0], shape: "steps", points: shown(frontier.own, magnitude) },
  ].filter(({ points }) => points.length);
  const marks = [];
  for (const { from, to, source } of grid.filter((point) => point.source !== "principal")) {
    if (marks.at(-1)?.to === from && marks.at(-1).name === source) marks.at(-1).to = to;
    else marks.push({ from, to, name: source, colour: SOURCE_COLOURS[source] });
  }
  const ticks = grid.filter((point, index) => (day ? point.time.endsWith(":00") : point.day !== grid[index - 1]?.day));
  const holding = (points, at) => points.filter((point) => point.from <= at && at < point.to);
  plot(curve, {
    series, marks, height: 250, from: grid[0].from, to: grid.at(-1).to,
    ticks: ticks.map((point) => [point.from, day ? point.time : String(point.day)]),
    describe: (at) => [
      ...holding(grid, at).map((point) => `${dateOf(point.day)} ${point.time} · ${point.source}`),
      ...series.flatMap(({ name, points }) => holding(points, at).map((point) => `${name}: ${figure(point.kwh)} kWh in ${point.to - point.from} min`)),
    ],
    onPick: day ? null : (at) => drawCurve({ ...view, day: holding(grid, at)[0]?.day ?? 0 }),
  });
  const sources = new Map(marks.map(({ name, colour }) => [name, { name: `Source: ${name}`, colour: `${colour}66` }]));
  curve.append(legend([...series, ...sources.values()]));
}

function drawDailyCurve(frontier) {
  const days = daysOf(frontier), kinds = { clean: "Principal meter", substituted: "With substitutions", missing: "With missing intervals" };
  const values = (kind) => DAYS.map((day) => (quality(days.get(day)).startsWith(kind) ? days.get(day).kwh : null));
  const series = Object.fromEntries(Object.entries(kinds).map(([kind, name]) => [name, values(kind)]));
  const describe = (at) => describeDay(Math.floor(at) + 1, days.get(Math.floor(at) + 1));
  drawChart(curve, { kind: "bars", labels: DAYS.map(String), series }, { height: 250, describe, colours: [COLOURS[0], "#e08a00", "#c0392b"] });
  curve.append(html("p", { class: "note" }, "This report has its days only. For every interval:"));
  curve.append(html("code", {}, `${data.detailCommand} ${shellWord(frontier.id)}`));
}

// Only the stretches that the operator has published are summed, on either side.
function drawDifference(host) {
  const frontier = data.frontiers.find(({ id }) => id === host.dataset.difference);
  if (!frontier.operator) return;
  const clock = clockOf(frontier.zone), theirs = intervalsOf(frontier.operator, host.dataset.magnitude, clock);
  const published = new Set(theirs.flatMap(({ from, to }) => Array.from({ length: to - from }, (_, index) => from + index)));
  const ours = intervalsOf(frontier.own, host.dataset.magnitude, clock).filter(({ from }) => published.has(from));
  const daily = (points) => {
    const sums = DAYS.map(() => null);
    for (const { day, kwh } of points) sums[day - 1] += kwh;
    return sums;
  };
  const [operator, own] = [daily(theirs), daily(ours)], gaps = operator.map((kwh, index) => (kwh === null ? null : kwh - own[index]));
  const name = host.dataset.magnitude.toUpperCase(), chart = { unit: "kWh", labels: DAYS.map(String) };
  const options = { height: 180, fromZero: true, colours: [OPERATOR_COLOUR, COLOURS[0]] };
  // Two lines that close would look like one.
  if (Math.max(...gaps.map(Math.abs)) < 0.1 * Math.max(...own)) {
    drawChart(host, { ...chart, kind: "bars", series: { "Operator less own": gaps } }, options);
    host.append(legend([{ name: `The operator's ${name} less ours, kWh a day`, colour: OPERATOR_COLOUR }]));
  } else {
    drawChart(host, { ...chart, kind: "lines", series: { [`The operator's ${name}, kWh a day`]: operator, [`Our ${name}`]: own } }, options);
  }
}

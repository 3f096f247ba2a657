const ROWS_ADDED = 200;
const search = document.getElementById("search");

// Returns the function that shows the first rows of a list that match a search.
function foldList(list) {
  const items = [...list.querySelector(".items").children], more = html("button"), none = html("p", { class: "note" }, "Nothing here matches.");
  let texts;
  list.append(more, none);
  return function show(words, limit = +list.dataset.rows) {
    if (words) texts ??= items.map((item) => [...item.children].map((cell) => cell.textContent).join(" ").toLowerCase());
    let found = 0;
    items.forEach((item, index) => (item.hidden = (words !== "" && !texts[index].includes(words)) || ++found > limit));
    none.hidden = found > 0;
    more.hidden = found <= limit;
    more.textContent = found - limit > ROWS_ADDED ? `Show more of the ${figure(found)}` : `Show all ${figure(found)}`;
    more.onclick = () => show(words, limit + ROWS_ADDED);
  };
}

function drawFigures() {
  for (const host of document.querySelectorAll("[data-chart], [data-difference]")) {
    host.querySelectorAll("svg, .ranking, .legend").forEach((drawn) => drawn.remove());
    if (host.dataset.chart) drawChart(host, JSON.parse(host.dataset.chart));
    else drawDifference(host);
  }
  if (chosen) drawCurve(chosen);
}

const lists = [...document.querySelectorAll(".list")].map(foldList);
search.oninput = () => {
  const words = search.value.trim().toLowerCase();
  for (const show of lists) show(words);
  if (map) drawMap(words);
};
search.oninput();
drawFigures();
let resizing;
onresize = () => {
  clearTimeout(resizing);
  resizing = setTimeout(drawFigures, 150);
};

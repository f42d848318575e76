// The controls, and the state that ties the plot to the table.

const byId = (id) => document.getElementById(id);
const plot = byId("plot"), dimensions = data.points[0].length;
const CONFIG = { responsive: true, displaylogo: false, doubleClick: "autosize", showTips: false, modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d"]] };
const EXPORT = { width: 900, height: 620 };
const isTelling = (field) => field.isMetadata && field.levels.length > 1 && (field.isScale || field.levels.length <= data.palette.length);
const state = {
  colour: fields.find(isTelling) ?? byView, shape: byView, across: 0, up: dimensions > 1 ? 1 : -1,
  views: data.views.map((_, view) => view), zoom: null,
  hits: null, selected: null, sortBy: null, isDescending: false, nListed: PAGE,
};

function update(changes, movesPlot = true) {
  Object.assign(state, changes);
  drawTable(state, update);
  if (!dimensions || !movesPlot) return Promise.resolve();
  const figure = figureOf(state, { width: plot.clientWidth, height: plot.clientHeight });
  byId("drawn").textContent = figure.sample && `${figure.sample} is drawn. It includes the table's first rows. Zoom in or search to see the others.`;
  // Plotly draws everything again once it has made room for a legend, so the legend goes first.
  if (!plot.data) Plotly.newPlot(plot, figure.data.filter((trace) => trace.showlegend), structuredClone(figure.layout), CONFIG);
  return Plotly.react(plot, figure.data, figure.layout, CONFIG);
}

function select(row) {
  const isInSight = !dimensions || pointsOf(row, state).some((point) => isWithin(point, state.zoom));
  return update({ selected: row === state.selected ? null : row, zoom: isInSight ? state.zoom : null });
}

function offer(id, choices, nameOf, changes = {}) {
  byId(id).append(...choices.map((choice) => element("option", { selected: choice === state[id] }, nameOf(choice))));
  byId(id).onchange = () => update({ [id]: choices[byId(id).selectedIndex], ...changes });
}

function connectPlot() {
  const axes = data.points[0].map((_, axis) => axis);
  offer("colour", fields, (field) => field.name);
  offer("shape", fields.filter((field) => !field.isScale), (field) => field.name);
  for (const id of ["across", "up"]) {
    offer(id, axes, (axis) => `dimension ${axis + 1}`, { zoom: null });
    byId(id).parentElement.hidden = dimensions < 2;
  }
  const onchange = () => update({ views: boxes.flatMap((box, view) => (box.checked ? [view] : [])) });
  const boxes = data.views.map(() => element("input", { type: "checkbox", checked: true, onchange }));
  byId("views").append(...boxes.map((box, view) => element("label", {}, box, " ", data.views[view])));
  byId("reset").onclick = () => update({ zoom: null });
  for (const [format, scale] of [["svg", 1], ["png", 3]]) {
    byId(format).onclick = () => Plotly.downloadImage(figureOf(state, EXPORT), { format, scale, filename: "jofc", ...EXPORT });
  }
  plot.on("plotly_click", (event) => select(event.points[0].customdata).then(scrollToSelected));
  plot.on("plotly_relayout", (change) => {
    const { xaxis, yaxis } = plot.layout;
    if (change["xaxis.autorange"]) update({ zoom: null });
    else if (Object.keys(change).some((key) => key.includes("axis.range"))) update({ zoom: { x: [...xaxis.range], y: [...yaxis.range] } });
    else if (change.autosize) update({});
  });
}

// A small chart is drawn when it comes into sight, so that the page opens sooner.
function drawChart(box) {
  const source = box.querySelector("script");
  if (!source) return;
  const { data: traces, layout } = JSON.parse(source.textContent);
  source.remove();
  const axes = { xaxis: { ...AXIS, ...layout.xaxis }, yaxis: { ...AXIS, ...layout.yaxis } };
  const margin = { l: 50, r: 10, t: 10, b: 40 };
  Plotly.newPlot(box, traces, { ...axes, margin, font: FONT, showlegend: false }, { ...CONFIG, displayModeBar: false });
}

const charts = [...document.querySelectorAll(".chart")];
const watcher = new IntersectionObserver((seen) => seen.forEach((one) => one.isIntersecting && drawChart(one.target)), { rootMargin: "300px" });
charts.forEach((box) => watcher.observe(box));
addEventListener("beforeprint", () => charts.forEach(drawChart));

const searched = data.labels.map((label) => label.toLowerCase());
let typing;
byId("search").oninput = () => {
  const query = byId("search").value.trim().toLowerCase().normalize();
  const found = rows.filter((row) => searched[row].includes(query));
  found.sort((a, b) => (searched[b] === query) - (searched[a] === query));
  clearTimeout(typing);
  typing = setTimeout(update, 150, { hits: query ? found : null, nListed: PAGE, zoom: null });
};
byId("more").onclick = () => update({ nListed: 2 * state.nListed }, false);
for (const part of document.querySelectorAll(".of-plot")) part.hidden = !dimensions;
update({}).then(() => {
  if (dimensions) connectPlot();
  document.body.classList.add("ready");
});

// The controls, and the state that ties the plot to the table.

const byId = (id) => document.getElementById(id);
const plot = byId("plot"), dimensions = data.points[0].length;
const SAVED_PLOT = { width: 900, height: 620 }, LEGEND_LINE = 21;
const allViews = data.views.map((_, view) => view);
const isTelling = (field) => field.column?.isMetadata && field.levels.length > 1 && (field.isScale || field.levels.length <= data.palette.length);
const state = {
  colour: fields.find(isTelling) ?? byView, shape: byView, across: 0, up: dimensions > 1 ? 1 : -1, views: allViews, zoom: null,
  points: data.ellipses ? "mean" : "all", lines: "star", ellipses: Boolean(data.ellipses), step: fit, hasStepped: false,
  hits: null, exact: [], selected: null, sortBy: null, isDescending: false, nListed: PAGE,
};
// Each of these sets one control from the state, so that the two cannot disagree.
const mirrors = [];

function update(changes, movesPlot = true) {
  Object.assign(state, changes);
  mirrors.forEach((mirror) => mirror());
  drawTable(state, update);
  if (!dimensions || !movesPlot) return Promise.resolve();
  const figure = figureOf(state, { width: plot.clientWidth, height: plot.clientHeight }, MOST_POINTS);
  byId("drawn").textContent = figure.nDrawn < figure.inSight
    ? `A sample of ${grouped(figure.nDrawn)} of ${grouped(figure.inSight)} objects is drawn. It includes the table's first rows. Zoom in or search to see the others. A saved figure has them all.` : "";
  // Plotly draws everything again once it has made room for a legend, so the legend goes first.
  if (!plot.data) Plotly.newPlot(plot, figure.data.filter((trace) => trace.showlegend), structuredClone(figure.layout), CONFIG);
  return Plotly.react(plot, figure.data, figure.layout, CONFIG);
}

function select(row) {
  const isInSight = !dimensions || pointsOf(row, state).some((point) => isWithin(point, state.zoom));
  return update({ selected: row === state.selected ? null : row, zoom: isInSight ? state.zoom : null });
}

// A menu for one part of the state. Each choice is a value and its name.
function offer(id, choices, changes = {}) {
  const menu = byId(id);
  menu.append(...choices.map(([, name]) => element("option", {}, name)));
  menu.onchange = () => update({ [id]: choices[menu.selectedIndex][0], ...changes });
  menu.parentElement.hidden = choices.length < 2;
  mirrors.push(() => { menu.selectedIndex = choices.findIndex(([value]) => value === state[id]); });
}

function connectMenus() {
  const axes = data.points[0].map((_, axis) => [axis, `dimension ${axis + 1}`]);
  offer("colour", fields.map((field) => [field, field.variant ? `${field.name}, ${field.variant}` : field.name]));
  offer("shape", fields.filter((field) => !field.isScale).map((field) => [field, field.name]));
  offer("across", axes, { zoom: null });
  offer("up", axes, { zoom: null });
  if (data.views.length > 1) {
    const path = data.views.length > 2 ? [["path", "path through the views"]] : [];
    offer("points", [["all", "one for each view"], ["mean", "mean points"]]);
    offer("lines", [["star", "to the mean point"], ...path, ["none", "none"]]);
    mirrors.push(() => { byId("lines").disabled = state.points === "mean"; });
  }
  if (data.ellipses) {
    const box = byId("ellipses");
    box.onchange = () => update({ ellipses: box.checked });
    mirrors.push(() => Object.assign(box, { checked: state.ellipses, disabled: state.step !== fit }));
  }
}

function connectViews() {
  const onchange = () => update({ views: allViews.filter((view) => boxes[view].checked) });
  const boxes = data.views.map(() => element("input", { type: "checkbox", autocomplete: "off", onchange }));
  byId("views").append(...data.views.map((name, view) => element("label", { title: name }, boxes[view], " ", shortViews.get(name))));
  byId("all").onclick = () => update({ views: allViews });
  byId("none").onclick = () => update({ views: [] });
  mirrors.push(() => boxes.forEach((box, view) => { box.checked = state.views.includes(view); }));
}

function aboutStep(step) {
  const brief = (value) => Number(value.toPrecision(3));
  const what = step === fit ? "your fit" : step.w === 0 ? "separate maps" : "another fit";
  return `w = ${brief(step.w)} (${what}). The pull mw/n is ${brief(step.pull)}, and the spread is ${(100 * step.spread).toFixed(1)}%.`;
}

function connectSteps() {
  const slider = byId("step");
  slider.oninput = () => update({ step: steps[slider.value], hasStepped: true });
  mirrors.push(() => {
    slider.value = steps.indexOf(state.step);
    byId("about-step").textContent = slider.ariaValueText = aboutStep(state.step);
  });
}

// A saved figure draws every object, and is tall enough for its whole legend.
function savePlot(format) {
  const figure = figureOf(state, SAVED_PLOT, Infinity);
  const legendHeight = LEGEND_LINE * (figure.data.filter((trace) => trace.showlegend).length + 6) / (figure.layout.legend.maxheight ?? 1);
  save(figure, format, "jofc", { ...SAVED_PLOT, height: Math.max(SAVED_PLOT.height, Math.round(legendHeight)) });
}

function connectPlot() {
  byId("reset").onclick = () => update({ zoom: null });
  for (const format of ["svg", "png"]) byId(format).onclick = () => savePlot(format);
  plot.on("plotly_click", (event) => select(event.points[0].customdata).then(scrollToSelected));
  plot.on("plotly_relayout", (change) => {
    const { xaxis, yaxis } = plot.layout;
    if (change["xaxis.autorange"]) update({ zoom: null });
    else if (Object.keys(change).some((key) => key.includes("axis.range"))) update({ zoom: { x: [...xaxis.range], y: [...yaxis.range] } });
    else if (change.autosize) update({});
  });
}

let typing, foldedLabels;
byId("search").oninput = () => {
  const query = byId("search").value.trim();
  foldedLabels ??= data.labels.map(folded);
  const found = query ? search(data.labels, foldedLabels, query) : { hits: null, exact: [] };
  clearTimeout(typing);
  typing = setTimeout(update, 150, { ...found, selected: query ? null : state.selected, nListed: PAGE, zoom: null });
  byId("objects").parentElement.scrollTop = 0;
};
byId("more").onclick = () => update({ nListed: 2 * state.nListed }, false);
for (const part of document.querySelectorAll(".of-plot")) part.hidden = !dimensions;
if (dimensions) {
  connectMenus();
  connectViews();
  if (data.steps) connectSteps();
}
update({}).then(() => {
  if (dimensions) connectPlot();
  document.body.classList.add("ready");
});

// The plot of the objects.

const MOST_POINTS = 3000, MOST_NAMES = 30, ELLIPSE_CORNERS = 48;
const rows = data.labels.map((_, row) => row);
const flagged = new Set(data.flagged);
// The maps at several values of w. Those other than the fit itself may hold only some rows.
const steps = data.steps ?? [{ points: null }], fit = steps.find((step) => !step.points);
const placeInSteps = new Map((data.stepRows ?? []).map((row, at) => [row, at]));

// The first rows, then the rest in a fixed order that scatters them: any start of it is a fair sample.
const scattered = (row) => (row < data.first ? row - data.first : (row * 0.6180339887498949) % 1);
const drawingOrder = [...rows].sort((a, b) => scattered(a) - scattered(b));

function pointsOf(row, state) {
  const [map, at] = state.step === fit ? [data.points, row] : [state.step.points, placeInSteps.get(row)];
  const points = state.views
    .map((view) => ({ row, view, x: map[view][state.across][at] ?? null, y: map[view][state.up]?.[at] ?? 0 }))
    .filter((point) => point.x !== null);
  return state.points === "mean" && points.length ? [{ row, view: null, ...centre(points) }] : points;
}

function centre(points) {
  const mean = (axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  return { x: mean("x"), y: mean("y") };
}

const isWithin = (point, zoom) => !zoom || ["x", "y"].every((axis) => zoom[axis][0] <= point[axis] && point[axis] <= zoom[axis][1]);

// The objects in sight, with up to `mostPoints` points. Those asked for come first.
function objectsToDraw(state, mostPoints) {
  const asked = [...(state.selected === null ? [] : [state.selected]), ...(state.hits ?? [])];
  const drawn = new Map();
  let inSight = 0, nPoints = 0;
  for (const row of new Set([...asked, ...data.arrows.flatMap(([from, , to]) => [from, to]), ...drawingOrder])) {
    const points = pointsOf(row, state);
    if (!points.some((point) => isWithin(point, state.zoom))) continue;
    inSight += 1;
    if ((nPoints += points.length) <= mostPoints) drawn.set(row, points);
  }
  return { drawn, inSight };
}

// Each stroke is a list of points.
function lines(strokes, line, more = {}) {
  const along = (axis) => strokes.flatMap((stroke) => [...stroke.map((point) => point[axis]), null]);
  return { x: along("x"), y: along("y"), mode: "lines", line, hoverinfo: "skip", ...more };
}

// The lines between each object's points.
function joins(objects, kind) {
  const several = kind === "none" ? [] : objects.filter((points) => points.length > 1);
  if (kind === "path") return several;
  return several.flatMap((points) => {
    const middle = centre(points);
    return points.map((point) => [middle, point]);
  });
}

function marks(points, size, color, name, symbol = "circle-open") {
  return {
    x: points.map((point) => point.x), y: points.map((point) => point.y), mode: "markers", hoverinfo: "skip",
    marker: { symbol, size, color, line: { width: 1.3 } }, name, showlegend: true, legendgroup: "marks",
  };
}

// From an object's point in the odd view to where the other views put the object that it looks like.
function arrows(drawn) {
  const segments = data.arrows
    .map(([from, view, to]) => [drawn.get(from)?.find((point) => point.view === view), drawn.get(to)?.filter((point) => point.view !== view)])
    .filter(([from, to]) => from && to?.length)
    .map(([from, to]) => [from, centre(to)]);
  const marker = { symbol: "arrow", angleref: "previous", color: INK, opacity: 1, line: { width: 0 }, size: segments.flatMap(() => [0, 11, 0]) };
  return lines(segments, { color: INK, width: 1.3, dash: "dot" }, { mode: "lines+markers", marker, name: "looks like", showlegend: true, legendgroup: "marks" });
}

// The ellipse of a matrix S is the unit circle, stretched by the Cholesky factor of S.
function ellipse(row, { across, up }) {
  const entry = (k, h) => data.ellipses.shapes[k]?.[h]?.[row] ?? 0, middle = (axis) => data.ellipses.centres[axis]?.[row] ?? 0;
  const wide = Math.sqrt(entry(across, across)), lean = entry(across, up) / (wide || 1);
  const tall = Math.sqrt(Math.max(entry(up, up) - lean ** 2, 0));
  return Array.from({ length: ELLIPSE_CORNERS + 1 }, (_, corner) => {
    const angle = (2 * Math.PI * corner) / ELLIPSE_CORNERS;
    return { x: middle(across) + wide * Math.cos(angle), y: middle(up) + lean * Math.cos(angle) + tall * Math.sin(angle) };
  });
}

function ellipses(drawn, state) {
  const outlines = state.ellipses && state.step === fit ? [...drawn.keys()].map((row) => ellipse(row, state)) : [];
  const style = { fill: "toself", fillcolor: "rgba(83,94,108,0.08)", name: "95% ellipse", showlegend: true, legendgroup: "marks" };
  return lines(outlines, { color: "#6f7a87", width: 0.8 }, style);
}

// Two unseen corners that hold every step's points, so that the axes stay still while w changes.
function frame(state) {
  if (!state.hasStepped) return { x: [] };
  const range = (axis) => extent(steps.flatMap((step) => (step.points ?? data.points).flatMap((view) => view[axis] ?? [0])).filter((value) => value !== null));
  return { x: range(state.across), y: range(state.up), mode: "markers", marker: { size: 12, opacity: 0 }, hoverinfo: "skip" };
}

function names(named, drawn, state, size) {
  const all = [...drawn.values()].flat();
  const ranges = state.zoom ?? { x: extent(all.map((point) => point.x)), y: extent(all.map((point) => point.y)) };
  const chosen = [...new Set(named)].filter((row) => drawn.has(row)).slice(0, MOST_NAMES);
  const spotsOf = (row) => drawn.get(row).filter((point) => isWithin(point, state.zoom));
  return annotations(chosen.map((row) => ({ text: shortLabels.get(data.labels[row]), spots: spotsOf(row) })), ranges, size, "rgba(255,255,255,0.75)");
}

function hoverText(point, state) {
  const said = data.columns.slice(1).filter((column) => column.values[point.row] !== null
    && (!column.isMetadata || [state.colour.column, state.shape.column].includes(column)));
  const details = said.map((column) => `${shortColumns.get(column.name)}: ${shortCellText(column, point.row)}`);
  const where = point.view === null ? `, ${MEAN_POINT}` : ` in ${shortViews.get(data.views[point.view])}`;
  return [`<b>${plain(shortLabels.get(data.labels[point.row]))}</b>${plain(where)}`, ...details.map(plain)].join("<br>");
}

// What a figure must say of itself: that it shows another w than the fit's, or only some objects.
function titleOf(state, nDrawn, inSight) {
  const held = state.step === fit ? rows.length : placeInSteps.size;
  const said = state.step === fit ? [] : [`w = ${state.step.w}`];
  if (nDrawn < inSight || held < data.nRows) {
    const total = held < data.nRows ? data.nRows : inSight;
    said.push(`A sample of ${grouped(nDrawn)} of ${grouped(total)} objects`);
  }
  return said.join(". ");
}

function figureOf(state, size, mostPoints) {
  const { drawn, inSight } = objectsToDraw(state, mostPoints);
  const of = (some) => some.filter((row) => drawn.has(row)).map((row) => drawn.get(row));
  const points = [...drawn.values()].reverse().flat();
  for (const point of points) point.hover = hoverText(point, state);
  const dot = Math.max(4, Math.min(9, 200 / Math.sqrt(points.length))), isNarrow = size.width < 600;
  const selected = state.selected === null ? [] : [state.selected];
  const released = (state.step === fit ? data.released ?? [] : []).flatMap(([row, view]) => drawn.get(row)?.filter((point) => point.view === view) ?? []);
  const strokes = joins([...drawn.values()], state.lines);
  const traces = [
    frame(state),
    ellipses(drawn, state),
    lines(strokes, { color: points.length > 600 ? "#d3d9e0" : GREY, width: 0.7 }, { meta: "joins" }),
    ...markerTraces(points, state.colour, state.shape, dot, isNarrow),
    lines(joins(of([...data.flagged, ...selected]), state.lines), { color: INK, width: 1 }),
    marks(state.lines === "path" ? strokes.map((stroke) => stroke[0]) : [], dot + 5, "#535e6c", "start of a path", "diamond-open"),
    marks(released, dot + 9, "#c1121f", "released", "square-open"),
    marks(of(data.flagged).flat(), dot + 6, INK, "flagged"),
    arrows(drawn),
    marks(of(state.hits ?? []).flat(), dot + 10, "#7b2d8e", "found"),
    marks(of(selected).flat(), dot + 15, "#b36b00", "selected"),
  ];
  const named = [...selected, ...(state.hits ?? []), ...data.arrows.flatMap(([from, , to]) => [from, to]), ...data.flagged, ...released.map((point) => point.row)];
  const axis = (dimension, range) => ({ ...AXIS, automargin: isNarrow, title: { text: dimension < 0 ? "" : `dimension ${dimension + 1}` }, ...(range ? { range: [...range] } : { autorange: true }) });
  const traceorder = state.colour === state.shape ? "normal" : "grouped";
  const place = isNarrow ? { orientation: "h", traceorder, x: 0, xref: "container", yref: "container", y: 0, yanchor: "bottom" } : {};
  // A long legend scrolls, and leaves the room below it to a colour scale.
  if (state.colour.isScale && !isNarrow) place.maxheight = 0.55;
  const layout = {
    font: FONT, margin: { l: 58, r: 10, t: 28, b: 50 }, hovermode: "closest", showlegend: true,
    hoverlabel: { bgcolor: "#fff", align: "left" }, legend: { itemclick: false, itemdoubleclick: false, ...place },
    title: { text: titleOf(state, drawn.size, inSight), font: { size: 12 }, x: 0, xref: "paper" },
    xaxis: axis(state.across, state.zoom?.x), yaxis: { ...axis(state.up, state.zoom?.y), scaleanchor: "x" },
    annotations: names(drawn.size > MOST_NAMES ? named : [...named, ...drawn.keys()], drawn, state, size),
  };
  const shown = traces.filter((trace) => trace.x.length).map((trace) => ({ showlegend: false, ...trace }));
  return { data: shown, layout, nDrawn: drawn.size, inSight };
}

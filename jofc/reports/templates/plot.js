// The plot of the objects. It is SVG, which needs no graphics card and exports as it is seen.

const MOST_POINTS = 3000, MOST_NAMES = 30;
const AXIS = { zeroline: false, showline: true, mirror: true, linecolor: GREY, gridcolor: "#edf0f3", ticks: "outside", tickcolor: GREY, automargin: true, exponentformat: "e" };
const FONT = { family: "Arial, Helvetica, sans-serif", size: 13, color: INK };
const rows = data.labels.map((_, row) => row);
const flagged = new Set(data.flagged);

// The first rows, then the rest in a fixed order that scatters them: any start of it is a fair sample.
const scattered = (row) => (row < data.first ? row - data.first : (row * 0.6180339887498949) % 1);
const drawingOrder = [...rows].sort((a, b) => scattered(a) - scattered(b));

function pointsOf(row, state) {
  return state.views
    .map((view) => ({ row, view, x: data.points[view][state.across][row], y: data.points[view][state.up]?.[row] ?? 0 }))
    .filter((point) => point.x !== null);
}

function centre(points) {
  const mean = (axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  return { x: mean("x"), y: mean("y") };
}

const isWithin = (point, zoom) => !zoom || ["x", "y"].every((axis) => zoom[axis][0] <= point[axis] && point[axis] <= zoom[axis][1]);

// The objects in sight, as many as the browser draws at ease. Those asked for come first.
function objectsToDraw(state) {
  const asked = [...(state.selected === null ? [] : [state.selected]), ...(state.hits ?? [])];
  const drawn = new Map();
  let inSight = 0, nPoints = 0;
  for (const row of new Set([...asked, ...data.arrows.flatMap(([from, , to]) => [from, to]), ...drawingOrder])) {
    const points = pointsOf(row, state);
    if (!points.some((point) => isWithin(point, state.zoom))) continue;
    inSight += 1;
    if ((nPoints += points.length) <= MOST_POINTS) drawn.set(row, points);
  }
  return { drawn, inSight };
}

function lines(segments, line, more = {}) {
  const along = (axis) => segments.flatMap(([from, to]) => [from[axis], to[axis], null]);
  return { x: along("x"), y: along("y"), mode: "lines", line, hoverinfo: "skip", ...more };
}

const joins = (objects) => objects.filter((points) => points.length > 1).flatMap((points) => {
  const middle = centre(points);
  return points.map((point) => [middle, point]);
});

function rings(points, size, color, name) {
  return {
    x: points.map((point) => point.x), y: points.map((point) => point.y), mode: "markers", hoverinfo: "skip",
    marker: { symbol: "circle-open", size, color, line: { width: 1.3 } }, name, showlegend: true, legendgroup: "marks",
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

// A name stands above or below its object, and is left out where it would cover an earlier one.
function names(named, drawn, state, size) {
  const all = [...drawn.values()].flat();
  const range = (axis) => state.zoom?.[axis] ?? [Math.min(...all.map((p) => p[axis])), Math.max(...all.map((p) => p[axis]))];
  const [[left, right], [low, high]] = [range("x"), range("y")];
  const perPixel = Math.max((right - left) / (0.65 * size.width), (high - low) / (0.7 * size.height)) || 1;
  const placed = [];
  for (const row of [...new Set(named)].filter((row) => drawn.has(row)).slice(0, MOST_NAMES)) {
    const inSight = drawn.get(row).filter((point) => isWithin(point, state.zoom));
    const width = 7 * Math.min(data.labels[row].length, 28);
    const place = [15, -15].flatMap((shift) => inSight.map(({ x, y }) => ({ x, y, shift, width, row }))).find((own) =>
      placed.every((other) => Math.abs(own.x - other.x) / perPixel > (width + other.width) / 2
        || Math.abs((own.y - other.y) / perPixel + own.shift - other.shift) > 16));
    if (place) placed.push(place);
  }
  return placed.map(({ x, y, shift, row }) => ({
    x, y, yshift: shift, text: clipped(data.labels[row]), showarrow: false, font: { size: 12 }, bgcolor: "rgba(255,255,255,0.75)", borderpad: 0,
  }));
}

function hoverText(point, state) {
  const said = data.columns.slice(1).filter((column) => column.values[point.row] !== null
    && (!column.isMetadata || [state.colour.name, state.shape.name].includes(column.name)));
  const details = said.map((column) => `${clipped(column.name)}: ${clipped(cellText(column, point.row))}`);
  return [`<b>${clipped(data.labels[point.row], 60)}</b> in ${clipped(data.views[point.view])}`, ...details].join("<br>");
}

function figureOf(state, size) {
  const { drawn, inSight } = objectsToDraw(state);
  const of = (some) => some.filter((row) => drawn.has(row)).map((row) => drawn.get(row));
  const points = [...drawn.values()].reverse().flat();
  for (const point of points) point.hover = hoverText(point, state);
  const dot = Math.max(4, Math.min(9, 200 / Math.sqrt(points.length))), isNarrow = size.width < 600;
  const selected = state.selected === null ? [] : [state.selected];
  const traces = [
    lines(joins([...drawn.values()]), { color: points.length > 600 ? "#d3d9e0" : GREY, width: 0.7 }),
    ...markerTraces(points, state.colour, state.shape, dot, isNarrow),
    lines(joins(of([...data.flagged, ...selected])), { color: INK, width: 1 }),
    rings(of(data.flagged).flat(), dot + 6, INK, "flagged"),
    arrows(drawn),
    rings(of(state.hits ?? []).flat(), dot + 10, "#7b2d8e", "found"),
    rings(of(selected).flat(), dot + 15, "#b36b00", "selected"),
  ];
  const named = [...selected, ...(state.hits ?? []), ...data.arrows.flatMap(([from, , to]) => [from, to]), ...data.flagged];
  const sample = drawn.size < inSight ? `A sample of ${drawn.size.toLocaleString("en")} of ${inSight.toLocaleString("en")} objects` : "";
  const axis = (dimension, range) => ({ ...AXIS, automargin: isNarrow, title: { text: dimension < 0 ? "" : `dimension ${dimension + 1}` }, ...(range ? { range: [...range] } : { autorange: true }) });
  const traceorder = state.colour === state.shape ? "normal" : "grouped";
  const place = isNarrow ? { orientation: "h", traceorder, x: 0, xref: "container", yref: "container", y: 0, yanchor: "bottom" } : {};
  const layout = {
    font: FONT, margin: { l: 58, r: 10, t: 28, b: 50 }, hovermode: "closest", showlegend: true,
    hoverlabel: { bgcolor: "#fff", align: "left" }, legend: { itemclick: false, itemdoubleclick: false, ...place },
    title: { text: sample, font: { size: 12 }, x: 0, xref: "paper" },
    xaxis: axis(state.across, state.zoom?.x), yaxis: { ...axis(state.up, state.zoom?.y), scaleanchor: "x" },
    annotations: names(drawn.size > MOST_NAMES ? named : [...named, ...drawn.keys()], drawn, state, size),
  };
  return { data: traces.filter((trace) => trace.x.length).map((trace) => ({ showlegend: false, ...trace })), layout, sample };
}

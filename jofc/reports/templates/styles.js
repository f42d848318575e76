// How a column's values become colours, shapes and a legend.

const data = JSON.parse(document.getElementById("data").textContent);
const INK = "#1c2430", GREY = "#aab3be";
// One shape more than there are colours, so that many values differ in one or the other.
const SHAPES = [
  "circle", "square", "triangle-up", "diamond", "x", "triangle-down", "cross", "star",
  "triangle-left", "triangle-right", "pentagon", "bowtie", "diamond-tall",
];
const OTHER_SHAPE = "hourglass", MISSING_SHAPE = "circle-open";
const MOST_CLASSES = 56, CLEAREST_COLOURS = 7, MEAN_POINT = "mean point";
const shortLabels = shortened(data.labels), shortViews = shortened(data.views);
const shortColumns = shortened(data.columns.map((column) => column.name));

function cellText(column, row) {
  const value = column.values[row];
  if (value === null) return "";
  if (typeof value !== "number" || column.isMetadata || Number.isInteger(value)) return String(value);
  return Math.abs(value) < 1e-3 ? value.toExponential(1) : String(Number(value.toPrecision(3)));
}

function shortCellText(column, row) {
  if (typeof column.values[row] !== "string") return cellText(column, row);
  column.short ??= shortened(column.values.filter((value) => value !== null), 36);
  return column.short.get(column.values[row]);
}

// A field gives each point a value, as a class or on a scale. Its levels come with the most
// frequent first. Numbers may be meant either way, so they give both, the likelier first.
function columnFields(column) {
  const counts = new Map(), values = column.values.filter((value) => value !== null);
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const levels = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a) || compare(a, b));
  const name = shortColumns.get(column.name);
  const classes = { name, column, levels, of: (point) => column.values[point.row] };
  if (typeof levels[0] !== "number" || levels.length <= 2) return [classes];
  const scale = { ...classes, isScale: true };
  if (!column.isMetadata || levels.length > MOST_CLASSES) return [scale];
  const looksLikeClasses = levels.length <= data.palette.length && 2 * levels.length <= values.length;
  return looksLikeClasses ? [classes, { ...scale, variant: "as a scale" }] : [scale, { ...classes, variant: "as classes" }];
}

const byView = { name: "view", of: (point) => data.views[point.view] ?? MEAN_POINT };
const byOrder = { name: "order of the views", isScale: true, levels: [1, data.views.length], of: (point) => (point.view === null ? null : point.view + 1) };
const fields = [byView, ...data.columns.filter((column) => column.colours).flatMap(columnFields), ...(data.views.length > 2 ? [byOrder] : [])];

// Each level's style. Those that `styles` has no room for share one, and so do missing values.
function styling(field, points, styles, room, other, missing) {
  const seen = new Set(points.map(field.of));
  let levels = field.levels;
  if (field === byView) {
    // Few views keep their styles when one is hidden. Many share the styles out among those shown.
    const keepsStyles = data.views.length <= CLEAREST_COLOURS && !seen.has(MEAN_POINT);
    levels = [...data.views, MEAN_POINT].filter((name) => seen.has(name) || (keepsStyles && name !== MEAN_POINT));
  }
  const kept = levels.slice(0, room);
  if (field !== byView) kept.sort(compare);
  const styleOf = new Map(kept.map((level, i) => [level, styles[i % styles.length]]));
  const short = field === byView ? shortViews : shortened(kept);
  const key = [...styleOf].filter(([level]) => field !== byView || seen.has(level)).map(([level, style]) => [short.get(level) ?? level, style]);
  if (levels.length > room) key.push([`${levels.length - room} more`, other]);
  if (seen.has(null)) key.push(["no value", missing]);
  return { key, of: (point) => (field.of(point) === null ? missing : styleOf.get(field.of(point)) ?? other) };
}

function legend(field, group, entries) {
  return entries.map(([name, color, symbol]) => ({
    x: [null], y: [null], mode: "markers", name: plain(name), marker: { color, symbol, size: 9 },
    showlegend: true, legendgroup: group, legendgrouptitle: { text: name === MEAN_POINT ? "" : plain(field.name) },
  }));
}

// The traces that draw `points`, and their legend.
function markerTraces(points, colour, shape, size, isNarrow) {
  const both = colour === shape ? MOST_CLASSES : 0;
  const shapes = styling(shape, points, SHAPES, both || SHAPES.length, OTHER_SHAPE, MISSING_SHAPE);
  const colours = styling(colour, points, data.palette, both || data.palette.length, "#6f7a87", GREY);
  const dots = (some, marker) => ({
    x: some.map((point) => point.x), y: some.map((point) => point.y), customdata: some.map((point) => point.row),
    hovertext: some.map((point) => point.hover), hoverinfo: "text", mode: "markers",
    marker: { symbol: some.map(shapes.of), size, opacity: 0.85, line: { width: 0 }, ...marker },
  });
  if (both) {
    const entries = colours.key.map(([name, color], i) => [name, color, shapes.key[i][1]]);
    return [dots(points, { color: points.map(colours.of) }), ...legend(colour, "colour", entries)];
  }
  const shapeKey = legend(shape, "shape", shapes.key.map(([name, symbol]) => [name, "#535e6c", symbol]));
  if (!colour.isScale) {
    const entries = colours.key.map(([name, color]) => [name, color, "circle"]);
    return [dots(points, { color: points.map(colours.of) }), ...legend(colour, "colour", entries), ...shapeKey];
  }
  const valued = points.filter((point) => colour.of(point) !== null), unvalued = points.filter((point) => colour.of(point) === null);
  const place = isNarrow ? { len: 1 } : { len: 0.4, y: 0, yanchor: "bottom" };
  const [cmin, cmax] = extent(colour.levels);
  const scale = {
    color: valued.map(colour.of), colorscale: "Viridis", cmin, cmax,
    colorbar: { title: { text: plain(colour.name), side: "right" }, thickness: 12, ...place },
  };
  return [
    dots(unvalued, { color: GREY }), dots(valued, scale),
    ...legend(colour, "colour", unvalued.length ? [["no value", GREY, "circle"]] : []), ...shapeKey,
  ];
}

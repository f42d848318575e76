// How a column's values become colours, shapes and a legend.

const data = JSON.parse(document.getElementById("data").textContent);
const INK = "#1c2430", GREY = "#aab3be";
// Eight shapes to the palette's seven colours, so that 56 values differ in one or the other.
const SHAPES = ["circle", "square", "triangle-up", "diamond", "x", "triangle-down", "cross", "star"];
const OTHER_SHAPE = "hourglass", MISSING_SHAPE = "circle-open";
const collator = new Intl.Collator("en", { numeric: true });

// Plotly reads tags in any text that it draws.
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const clipped = (text, most = 28) => {
  const letters = [...String(text)];
  return plain(letters.length > most ? letters.slice(0, most).join("") + "…" : text);
};
const compare = (a, b) => (typeof a === "number" ? a - b : collator.compare(a, b));

function cellText(column, row) {
  const value = column.values[row];
  if (value === null) return "";
  if (typeof value !== "number" || column.isMetadata || Number.isInteger(value)) return String(value);
  return Math.abs(value) < 1e-3 ? value.toExponential(1) : String(Number(value.toPrecision(3)));
}

// A field gives each point a value. Its levels come with the most frequent first.
function columnField(column) {
  const counts = new Map();
  for (const value of column.values) if (value !== null) counts.set(value, (counts.get(value) ?? 0) + 1);
  const levels = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a) || compare(a, b));
  const isScale = typeof levels[0] === "number" && levels.length > data.palette.length;
  return { name: column.name, levels, isScale, isMetadata: column.isMetadata, of: (point) => column.values[point.row] };
}

const byView = { name: "view", levels: data.views, of: (point) => data.views[point.view] };
const fields = [byView, ...data.columns.filter((column) => column.colours).map(columnField)];

// Each level's style. Those that `styles` has no room for share one, and so do missing values.
function styling(field, styles, room, other, missing) {
  const kept = field.levels.slice(0, room);
  if (field !== byView) kept.sort(compare);
  const styleOf = new Map(kept.map((level, i) => [level, styles[i % styles.length]]));
  const key = [...styleOf];
  if (field.levels.length > room) key.push([`${field.levels.length - room} other values`, other]);
  if (field.hasGaps) key.push(["no value", missing]);
  return { key, of: (point) => (field.of(point) === null ? missing : styleOf.get(field.of(point)) ?? other) };
}

function legend(field, group, entries) {
  return entries.map(([name, color, symbol]) => ({
    x: [null], y: [null], mode: "markers", name: clipped(name), marker: { color, symbol, size: 9 },
    showlegend: true, legendgroup: group, legendgrouptitle: { text: clipped(field.name) },
  }));
}

// The traces that draw `points`, and their legend.
function markerTraces(points, colour, shape, size, isNarrow) {
  for (const field of [colour, shape]) field.hasGaps = points.some((point) => field.of(point) === null);
  const both = colour === shape ? data.palette.length * SHAPES.length : 0;
  const shapes = styling(shape, SHAPES, both || SHAPES.length, OTHER_SHAPE, MISSING_SHAPE);
  const colours = styling(colour, data.palette, both || data.palette.length, "#6f7a87", GREY);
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
  const valued = points.filter((point) => colour.of(point) !== null);
  const place = isNarrow ? { len: 1 } : { len: 0.45, y: 0, yanchor: "bottom" };
  const scale = {
    color: valued.map(colour.of), colorscale: "Viridis",
    cmin: colour.levels.reduce((a, b) => Math.min(a, b)), cmax: colour.levels.reduce((a, b) => Math.max(a, b)),
    colorbar: { title: { text: clipped(colour.name), side: "right" }, thickness: 12, ...place },
  };
  return [
    dots(points.filter((point) => colour.of(point) === null), { color: GREY }), dots(valued, scale),
    ...legend(colour, "colour", colour.hasGaps ? [["no value", GREY, "circle"]] : []), ...shapeKey,
  ];
}

// What all plots share, and the small charts. They are SVG, which needs no graphics card and is saved as it is seen.

const AXIS = { zeroline: false, showline: true, mirror: true, linecolor: GREY, gridcolor: "#edf0f3", ticks: "outside", tickcolor: GREY, automargin: true, exponentformat: "e" };
const FONT = { family: "Arial, Helvetica, sans-serif", size: 13, color: INK };
const CONFIG = { responsive: true, displaylogo: false, doubleClick: "autosize", showTips: false, modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d"]] };
const SAVED_CHART = { width: 600, height: 480 }, SCALES = { svg: 1, png: 3 };

const extent = (values) => values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);
const save = (figure, format, filename, size) => Plotly.downloadImage(figure, { format, scale: SCALES[format], filename, ...size });

// Each name stands above or below one of its spots, and is left out where it would cover an earlier one.
function annotations(names, ranges, size, bgcolor) {
  const perPixel = Math.max((ranges.x[1] - ranges.x[0]) / (0.65 * size.width), (ranges.y[1] - ranges.y[0]) / (0.7 * size.height)) || 1;
  const placed = [];
  for (const { text, spots } of names) {
    const width = 7 * text.length;
    const place = [15, -15].flatMap((shift) => spots.map(({ x, y }) => ({ x, y, shift, width, text }))).find((own) =>
      placed.every((other) => Math.abs(own.x - other.x) / perPixel > (width + other.width) / 2
        || Math.abs((own.y - other.y) / perPixel + own.shift - other.shift) > 16));
    if (place) placed.push(place);
  }
  return placed.map(({ x, y, shift, text }) => ({
    x, y, yshift: shift, text: plain(text), showarrow: false, font: { size: 12 }, bgcolor, borderpad: 0,
  }));
}

// A trace with `text` has a named dot for each view, on axes of one scale.
function chartFigure(source, size) {
  const { data: traces, layout } = JSON.parse(source), [dots] = traces;
  const axes = { xaxis: { ...AXIS, ...layout.xaxis }, yaxis: { ...AXIS, ...layout.yaxis } };
  const figure = { data: traces, layout: { ...axes, margin: { l: 50, r: 10, t: 10, b: 40 }, font: FONT, showlegend: false } };
  if (!dots.text) return figure;
  const names = dots.text.map((name, i) => ({ text: shortViews.get(name), spots: [{ x: dots.x[i], y: dots.y[i] }] }));
  Object.assign(dots, { text: dots.text.map(plain), hoverinfo: "text+x+y" });
  figure.layout.yaxis.scaleanchor = "x";
  figure.layout.annotations = annotations(names, { x: extent(dots.x), y: extent(dots.y) }, size);
  return figure;
}

function drawChart(box) {
  const source = box.querySelector("script")?.textContent;
  if (!source) return;
  box.replaceChildren();
  const figure = chartFigure(source, { width: box.clientWidth, height: box.clientHeight });
  Plotly.newPlot(box, figure.data, figure.layout, { ...CONFIG, displayModeBar: false });
  for (const button of box.nextElementSibling.querySelectorAll("button")) {
    button.onclick = () => {
      const { data: traces, layout } = chartFigure(source, SAVED_CHART);
      const title = { text: plain(shortViews.get(box.dataset.view) ?? ""), font: { size: 14 } };
      save({ data: traces, layout: { ...layout, title, margin: { ...layout.margin, t: 36 } } }, button.value, "jofc-chart", SAVED_CHART);
    };
  }
}

// A small chart is drawn when it comes into sight, so that the page opens sooner.
const charts = [...document.querySelectorAll(".chart")];
const watcher = new IntersectionObserver((seen) => seen.forEach((one) => one.isIntersecting && drawChart(one.target)), { rootMargin: "300px" });
charts.forEach((box) => watcher.observe(box));
addEventListener("beforeprint", () => charts.forEach(drawChart));

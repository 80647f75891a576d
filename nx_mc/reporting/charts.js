// The charts that only show: the matrix, the curve of effort, calibration and residuals.
function drawMatrix() {
  const { rows, cols, chances, linked } = data.matrix, box = byId("matrix");
  const axis = (nodes) => ({
    tickvals: [...nodes.keys()], ticktext: nodes.map((node) => inert(short(data.names[node], 24))),
    tickfont: { size: 9 }, ticks: "", showgrid: false, zeroline: false, automargin: true,
  });
  // Each row and column has room for its name, and a wide matrix scrolls.
  box.style.height = `${rows.length * Math.min(26, Math.max(11, 440 / rows.length)) + 200}px`;
  box.style.minWidth = `${cols.length * 11 + 240}px`;
  const between = data.kind === "directed" ? " \u2192 " : " \u2013 ";
  return Plotly.newPlot(box, [{
    type: "heatmap", z: chances, zmin: 0, zmax: 1, hoverinfo: "text",
    colorscale: [[0, "#ffffff"], [0.15, "#fee9b0"], [1, "#e8711a"]],
    colorbar: { title: { text: "Probability of being recorded", side: "right" }, thickness: 12 },
    text: chances.map((row, i) => row.map((p, j) =>
      `${inert(short(data.names[rows[i]], 50) + between + short(data.names[cols[j]], 50))}: ${inert(chanceText(p))}`)),
  }, {
    type: "scatter", mode: "markers", hoverinfo: "skip", x: linked.map((c) => c[1]), y: linked.map((c) => c[0]),
    marker: { color: "black", size: 5 },
  }], {
    ...LAYOUT, margin: { l: 10, r: 10, t: 30, b: 10 },
    xaxis: { ...axis(cols), tickangle: -90, range: [-0.5, cols.length - 0.5] },
    yaxis: { ...axis(rows), range: [rows.length - 0.5, -0.5] },
  }, CONFIG);
}

function plot(id, traces, xaxis, yaxis) {
  const axis = ([text, more]) => ({ title: { text }, zeroline: false, automargin: true, ...more });
  return Plotly.newPlot(id, traces, {
    ...LAYOUT, margin: { l: 10, r: 10, t: 30, b: 10 }, xaxis: axis(xaxis), yaxis: axis(yaxis),
    legend: { orientation: "h", y: -0.25 },
  }, CONFIG);
}

const line = (x, y, more) => ({ type: "scatter", mode: "lines", x, y, showlegend: false, hoverinfo: "skip", ...more });
const band = (x, low, high, fillcolor) => [
  line(x, low, { line: { width: 0 } }), line(x, high, { line: { width: 0 }, fill: "tonexty", fillcolor }),
];

function drawEffort() {
  const past = data.effort.filter((row) => row.effort <= 1), future = data.effort.filter((row) => row.effort >= 1);
  const column = (rows, key) => rows.map((row) => row[key]);
  const curve = (rows, key, name, color, dash) =>
    line(column(rows, "effort"), column(rows, key), { name, showlegend: true, hoverinfo: "y", line: { color, dash } });
  return plot("effort", [
    ...band(...["effort", "low", "high"].map((key) => column(future, key)), "rgba(0,114,178,0.15)"),
    curve(past, "links", "seen", COLOURS[0], "solid"),
    curve(future, "links", "among these nodes", COLOURS[0], "dash"),
    curve(future, "with new nodes", "with nodes not yet seen", COLOURS[1], "dot"),
    line([1], [future[0].links], { mode: "markers", marker: { color: COLOURS[0], size: 9 } }),
  ], ["Effort, relative to that so far"], ["Links", { rangemode: "tozero" }]);
}

// Wilson's 95% interval for a share.
function interval(found, pairs) {
  const middle = (found + 1.92) / (pairs + 3.84);
  const reach = (1.96 * Math.sqrt((found * (pairs - found)) / pairs + 0.96)) / (pairs + 3.84);
  return [middle - reach, middle + reach];
}

function drawPromised() {
  const rows = data.promised, x = rows.map((row) => row.promised / row.pairs), y = rows.map((row) => row.found / row.pairs);
  const ends = rows.map((row) => interval(row.found, row.pairs)), most = Math.min(1, 1.15 * Math.max(...x, ...y));
  return plot("promised", [line([0, most], [0, most], { line: { color: GREY, dash: "dot" } }), line(x, y, {
    mode: "markers", marker: { color: COLOURS[0], size: 8 }, hoverinfo: "text",
    text: rows.map((row) => `${row.promised.toFixed(1)} promised, ${row.found} found`),
    error_y: { array: ends.map((own, k) => own[1] - y[k]), arrayminus: ends.map((own, k) => y[k] - own[0]), thickness: 1 },
  })], ["Chance promised"], ["Share found"]);
}

function drawResiduals() {
  const [normal, residual, low, high] = data.residuals;
  return plot("residuals", [
    ...band(normal, low, high, "rgba(153,153,153,0.35)"),
    line(normal, residual, { mode: "markers", marker: { color: COLOURS[0], size: 4 } }),
  ], ["Normal quantile"], ["Quantile residual"]);
}

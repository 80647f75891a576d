// The report's charts and controls. Users' text only ever enters as textContent, or through `inert`.
"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442"];
const GREY = "#999999";
const SYMBOLS = ["circle", "square"];
const CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]] };
const FONT = { family: "system-ui, sans-serif" };
const MOST_MATCHES = 12;
const view = { node: null, colouring: data.colourings[0], axes: [0, 1] };
const places = data.roles.map((role) => new Map(role.nodes.map((node, k) => [node, k])));
const traits = data.roles[0].matching.length ? data.roles[0].matching[0].length : 0;

// Plotly reads some tags and entities in any text.
const inert = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const short = (text, most) => (text.length > most ? text.slice(0, most - 1) + "\u2026" : text);
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function add(parent, tag, text = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
}

function addNode(parent, node) {
  if (node >= data.shown) return add(parent, "span", data.names[node]);
  const button = add(parent, "button", data.names[node]);
  button.className = "node";
  button.onclick = () => choose(node);
  return button;
}

function point(r, k) {
  return traits > 2 ? view.axes.map((axis) => data.roles[r].matching[k][axis]) : data.roles[r].points[k];
}

function markerTraces(role, r) {
  const { colouring } = view;
  const low = Math.min(...role.centrality), range = Math.max(...role.centrality) - low || 1;
  const scale = Math.min(1, (150 / data.shown) ** 0.3);
  const groups = new Map();
  role.nodes.forEach((node, k) => {
    const value = colouring ? colouring.values[node] : null;
    const key = value === null ? -1 : colouring.levels ? value : 0;
    groups.set(key, (groups.get(key) || []).concat(k));
  });
  return [...groups].sort((a, b) => a[0] - b[0]).map(([key, members]) => {
    const level = colouring && key >= 0 && colouring.levels ? colouring.levels[key] : null;
    const marker = {
      symbol: SYMBOLS[r], opacity: 0.85, line: { color: "white", width: 0.5 },
      size: members.map((k) => scale * (7 + 15 * ((role.centrality[k] - low) / range) ** 2)),
      color: !colouring ? COLOURS[r] : key < 0 ? GREY : COLOURS[key],
    };
    if (colouring && key >= 0 && !level) {
      Object.assign(marker, { color: members.map((k) => colouring.values[role.nodes[k]]), coloraxis: "coloraxis" });
    }
    return {
      type: "scatter", mode: "markers", marker, hoverinfo: "text",
      name: inert([level, data.roles.length > 1 || !level ? role.name : null].filter(Boolean).join(", ")),
      showlegend: data.roles.length > 1 || Boolean(level),
      x: members.map((k) => point(r, k)[0]), y: members.map((k) => point(r, k)[1]),
      customdata: members.map((k) => role.nodes[k]),
      text: members.map((k) => inert(short(data.names[role.nodes[k]], 80))),
    };
  });
}

// The chosen node's ring, and lines to its partners: solid for links, dotted for missing ones.
function choiceTraces() {
  const quiet = { type: "scatter", hoverinfo: "skip", showlegend: false };
  return data.roles.flatMap((role, r) => {
    const k = places[r].get(view.node), other = data.roles.length - 1 - r;
    if (k === undefined) return [];
    const lines = (nodes, line) => {
      const ends = nodes.filter((node) => places[other].has(node))
        .flatMap((node) => [point(r, k), point(other, places[other].get(node)), [null, null]]);
      return { ...quiet, mode: "lines", line, x: ends.map((p) => p[0]), y: ends.map((p) => p[1]) };
    };
    return [
      lines(role.links[k], { color: "#8d99a6", width: 1 }),
      lines(role.missing[k].map(([node]) => node), { color: "#b2182b", width: 1.5, dash: "dot" }),
      { ...quiet, mode: "markers", x: [point(r, k)[0]], y: [point(r, k)[1]], marker: { symbol: "circle-open", size: 28, color: "black" } },
    ];
  });
}

function drawMap() {
  const titles = traits > 2 ? view.axes.map((axis) => `Matching trait ${axis + 1} (scaled)`) : data.axes;
  return Plotly.react("map", [...choiceTraces(), ...data.roles.flatMap(markerTraces)], {
    font: FONT, margin: { l: 55, r: 10, t: 30, b: 45 }, hovermode: "closest", uirevision: String(view.axes),
    xaxis: { title: { text: titles[0] }, zeroline: false },
    yaxis: { title: { text: titles[1] }, zeroline: false, ...(traits > 1 ? { scaleanchor: "x" } : {}) },
    legend: { orientation: "h", y: -0.18, itemsizing: "constant" },
    coloraxis: { colorscale: "Viridis", colorbar: { thickness: 12 } },
  }, CONFIG);
}

function choose(node) {
  view.node = node;
  const details = byId("details");
  details.replaceChildren();
  add(details, "h3", data.names[node]);
  data.roles.forEach((role, r) => {
    const k = places[r].get(node), way = data.kind === "directed" ? [", outgoing", ", incoming"][r] : "";
    if (k === undefined) return;
    add(details, "h4", `Likeliest missing partners${way}, with their chances`);
    const missing = add(details, "ul");
    for (const [partner, chance] of role.missing[k]) {
      const item = add(missing, "li");
      addNode(item, partner);
      add(item, "span", ` (${chance})`);
    }
    const cut = role.links[k].length < role.degree[k] ? `, the first ${role.links[k].length} shown` : "";
    add(details, "h4", `Links${way}: ${role.degree[k]}${cut}`);
    const links = add(details, "ul");
    for (const partner of role.links[k]) addNode(add(links, "li"), partner);
  });
  details.scrollTop = 0;
  drawMap();
}

const searchable = data.names.slice(0, data.shown).map(folded);
function search(event) {
  const query = folded(byId("search").value.trim()), matches = byId("matches");
  const found = [...searchable.keys()].filter((node) => query && searchable[node].includes(query));
  found.sort((a, b) => searchable[a].length - searchable[b].length);
  matches.textContent = query && !found.length ? "No node on the map has that in its name." : "";
  for (const node of found.slice(0, MOST_MATCHES)) addNode(matches, node);
  if (found.length > MOST_MATCHES) add(matches, "span", `and ${found.length - MOST_MATCHES} more`);
  if (found.length === 1 || searchable[found[0]] === query || (found.length && event.key === "Enter")) choose(found[0]);
}

function addChoice(title, options, chosen, change) {
  const select = add(add(document.querySelector(".controls"), "label", `${title} `), "select");
  for (const text of options) add(select, "option", short(text, 40));
  select.selectedIndex = chosen;
  select.onchange = () => { change(select.selectedIndex); drawMap(); };
}

function drawMatrix() {
  const { rows, cols, chances, linked } = data.matrix, box = byId("matrix");
  const named = (nodes) => nodes.length <= 70, margin = (nodes) => (named(nodes) ? 150 : 20);
  const axis = (nodes) => ({
    tickvals: named(nodes) ? [...nodes.keys()] : [], ticktext: nodes.map((node) => inert(short(data.names[node], 24))),
    tickfont: { size: 9 }, ticks: "", showgrid: false, zeroline: false, automargin: true,
  });
  const cell = (nodes) => (named(nodes) ? Math.min(26, Math.max(11, 440 / nodes.length)) : 6);
  box.style.height = `${rows.length * cell(rows) + margin(cols) + 50}px`;
  box.style.minWidth = `${named(cols) ? cols.length * 11 + margin(rows) + 90 : 320}px`;
  const between = data.kind === "directed" ? " \u2192 " : " \u2013 ";
  return Plotly.newPlot(box, [{
    type: "heatmap", z: chances, zmin: 0, zmax: 1, hoverinfo: "text",
    colorscale: [[0, "#ffffff"], [0.15, "#fee9b0"], [1, "#e8711a"]],
    colorbar: { title: { text: "Probability of being recorded", side: "right" }, thickness: 12 },
    text: chances.map((row, i) => row.map((p, j) =>
      `${inert(short(data.names[rows[i]], 50) + between + short(data.names[cols[j]], 50))}: ${p}`)),
  }, {
    type: "scatter", mode: "markers", hoverinfo: "skip", x: linked.map((c) => c[1]), y: linked.map((c) => c[0]),
    marker: { color: "black", size: named(cols) && named(rows) ? 5 : 2.5 },
  }], {
    font: FONT, margin: { l: 10, r: 10, t: 30, b: 10 },
    xaxis: { ...axis(cols), tickangle: -90, range: [-0.5, cols.length - 0.5] },
    yaxis: { ...axis(rows), range: [rows.length - 0.5, -0.5] },
  }, CONFIG);
}

function sortBy(heading) {
  const body = byId("links").tBodies[0], sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  body.append(...[...body.rows].sort((first, second) => {
    const [a, b] = [first, second].map((row) => row.cells[heading.cellIndex]);
    if (!("value" in a.dataset)) return sign * a.textContent.localeCompare(b.textContent, undefined, { numeric: true });
    return !a.dataset.value - !b.dataset.value || sign * (a.dataset.value - b.dataset.value);
  }));
}

function download() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(["\ufeff", data.csv], { type: "text/csv" }));
  link.download = "missing_links.csv";
  link.click();
}

if (data.colourings.length) {
  const names = ["nothing", ...data.colourings.map((colouring) => colouring.name)];
  addChoice("Colour by", names, 1, (k) => { view.colouring = data.colourings[k - 1]; });
}
if (traits > 2) {
  const names = Array.from({ length: traits }, (_, k) => `trait ${k + 1}`);
  ["Across", "Up"].forEach((title, axis) => addChoice(title, names, axis, (k) => { view.axes[axis] = k; }));
}
byId("search").oninput = search;
byId("search").onkeydown = (event) => { if (event.key === "Enter") search(event); };
for (const heading of document.querySelectorAll("#links th")) heading.onclick = () => sortBy(heading);
if (byId("download")) byId("download").onclick = download;
Promise.all([drawMap(), drawMatrix()]).then(([map]) => {
  map.on("plotly_click", (event) => choose(event.points[0].customdata));
  document.body.dataset.ready = "true";
});

// The map of traits, its search, and the details of the chosen node.
const SYMBOLS = ["circle", "square"];
const MOST_MATCHES = 12;
const view = { node: null, colouring: data.colourings[0], axes: [0, 1], revision: 0 };
const places = data.roles.map((role) => new Map(role.nodes.map((node, k) => [node, k])));
const traits = data.roles[0].matching.length ? data.roles[0].matching[0].length : 0;

function addNode(parent, node) {
  const button = add(parent, "button", data.names[node]);
  button.className = "node";
  button.onclick = () => choose(node, true);
  return button;
}

function point(r, k) {
  const { matching, points } = data.roles[r];
  if (traits <= 2) return points[k];
  return view.axes.map((axis) => (matching[k] || points[k])[axis] ?? null);
}

function markerTraces(role, r) {
  const { colouring } = view;
  const low = Math.min(...role.centrality), range = Math.max(...role.centrality) - low || 1;
  const scale = Math.min(1, (150 / data.shown) ** 0.3);
  const groups = new Map();
  role.nodes.slice(0, role.drawn).forEach((node, k) => {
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

// The chosen node, drawn over the others, and lines to its partners: solid for links, dotted for missing ones.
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
      lines((role.missing[k] || []).map(([node]) => node), { color: "#b2182b", width: 1.5, dash: "dot" }),
      { ...quiet, mode: "markers", x: [point(r, k)[0]], y: [point(r, k)[1]], marker: { symbol: SYMBOLS[r], size: 16, color: "#ffd92f", line: { color: "black", width: 2 } } },
    ];
  });
}

function choiceLabels() {
  return data.roles.flatMap((role, r) => {
    const k = places[r].get(view.node);
    if (k === undefined) return [];
    const [x, y] = point(r, k);
    return [{ x, y, text: inert(short(data.names[view.node], 30)), ax: 0, ay: -32, bgcolor: "white", bordercolor: "black", standoff: 9 }];
  });
}

function drawMap() {
  const titles = traits > 2 ? view.axes.map((axis) => `Matching trait ${axis + 1} (scaled)`) : data.axes;
  return Plotly.react("map", [...data.roles.flatMap(markerTraces), ...choiceTraces()], {
    ...LAYOUT, margin: { l: 55, r: 10, t: 30, b: 45 }, hovermode: "closest", uirevision: `${view.axes} ${view.revision}`,
    annotations: choiceLabels(),
    xaxis: { title: { text: titles[0] }, zeroline: false },
    yaxis: { title: { text: titles[1] }, zeroline: false, ...(traits > 1 ? { scaleanchor: "x" } : {}) },
    legend: { orientation: "h", y: -0.18, itemsizing: "constant" },
    coloraxis: { colorscale: "Viridis", colorbar: { thickness: 12 } },
  }, CONFIG);
}

// A node that is chosen by name may lie outside a zoomed map, so `showsAll` undoes the zoom.
function choose(node, showsAll = false) {
  view.node = node;
  view.revision += showsAll;
  const details = byId("details");
  details.replaceChildren();
  if (node === null) {
    details.textContent = "No node is chosen yet.";
    drawMap();
    return;
  }
  add(details, "h3", data.names[node]);
  data.roles.forEach((role, r) => {
    const k = places[r].get(node), way = data.kind === "directed" ? [", outgoing", ", incoming"][r] : "";
    if (k === undefined) return;
    add(details, "h4", `Likeliest missing partners${way}, with their chances`);
    if (!role.missing[k]) add(details, "p", "This page is too small to hold them. Ask nx-mc links --of this node.");
    const missing = add(details, "ul");
    for (const [partner, chance] of role.missing[k] || []) {
      const item = add(missing, "li");
      addNode(item, partner);
      add(item, "span", ` (${chanceText(chance)})`);
    }
    const cut = role.links[k].length < role.degree[k] ? `, the first ${role.links[k].length} shown` : "";
    add(details, "h4", `Links${way}: ${role.degree[k]}${cut}`);
    const links = add(details, "ul");
    for (const partner of role.links[k]) addNode(add(links, "li"), partner);
  });
  details.scrollTop = 0;
  drawMap();
}

const searchable = data.names.map(folded);
function search(event) {
  const query = folded(byId("search").value), matches = byId("matches");
  const found = [...searchable.keys()].filter((node) => query && searchable[node].includes(query));
  found.sort((a, b) => searchable[a].length - searchable[b].length);
  matches.textContent = query && !found.length ? "No node has that in its name." : "";
  for (const node of found.slice(0, MOST_MATCHES)) addNode(matches, node);
  if (found.length > MOST_MATCHES) add(matches, "span", `and ${found.length - MOST_MATCHES} more`);
  const isMeant = found.length === 1 || searchable[found[0]] === query || (found.length && event.key === "Enter");
  if (isMeant) choose(found[0], true);
  else if (view.node !== null) choose(null);
}

function addChoice(title, options, chosen, change) {
  const select = add(add(document.querySelector(".controls"), "label", `${title} `), "select");
  select.autocomplete = "off"; // or a browser that comes back restores the menu, and not the map
  for (const text of options) add(select, "option", short(text, 40));
  select.selectedIndex = chosen;
  select.onchange = () => { change(select.selectedIndex); drawMap(); };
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

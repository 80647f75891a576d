// Sorting the lists of links, the list of one survey, and downloads.
function sortBy(heading) {
  const body = heading.closest("table").tBodies[0], sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  body.append(...[...body.rows].sort((first, second) => {
    const [a, b] = [first, second].map((row) => row.cells[heading.cellIndex]);
    if (!("value" in a.dataset)) return sign * a.textContent.localeCompare(b.textContent, undefined, { numeric: true });
    return !a.dataset.value - !b.dataset.value || sign * (a.dataset.value - b.dataset.value);
  }));
}

function showSurvey(number) {
  const body = byId("missed").tBodies[0];
  body.replaceChildren();
  for (const cells of data.surveys[number][1]) {
    const row = add(body, "tr");
    cells.forEach((text) => add(row, "td", text));
    row.cells[2].dataset.value = cells[2];
  }
}

// Numbers lose their commas. What a spreadsheet would run as a formula gets an apostrophe.
function csvCell(text) {
  if (/^-?\d{1,3}(,\d{3})*(\.\d+)?$|^-?\d*\.?\d+(e[+-]?\d+)?$/.test(text)) return text.replace(/,/g, "");
  const safe = /^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text;
  return /[",\n\r]/.test(safe) ? `"${safe.replace(/"/g, '""')}"` : safe;
}

const csvOf = (table) => [...table.rows].map((row) => `${[...row.cells].map((cell) => csvCell(cell.textContent)).join(",")}\n`).join("");

function save(name, text, type) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.download = name;
  link.click();
}

function addButton(before, text, click) {
  const button = add(before.parentNode, "button", text);
  before.after(button);
  button.className = "save";
  button.onclick = click;
  return button;
}

function offerTable(table) {
  const listed = table.id === "links";
  const title = listed ? "missing links" : table.id || table.previousElementSibling.textContent;
  const name = `${title.toLowerCase().replace(/[^a-z0-9]+/g, "_").slice(0, 40)}.csv`;
  const click = () => save(name, `\ufeff${listed ? data.csv : csvOf(table)}`, "text/csv");
  const button = addButton(table.id ? table.parentNode : table, "Download as CSV", click);
  if (listed) button.id = "download";
}

function offerChart(chart) {
  addButton(chart, "Download as SVG", async () => {
    const url = await Plotly.toImage(chart, { format: "svg", width: chart.clientWidth, height: chart.clientHeight });
    save(`${chart.id}.svg`, decodeURIComponent(url.slice(url.indexOf(",") + 1)), "image/svg+xml");
  });
}

// Sorting tables, the list of one survey, downloads, copying and printing.
const BOM = "\ufeff"; // tells a spreadsheet that the text is UTF-8

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0], sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  body.append(...[...body.rows].sort((first, second) => {
    const [a, b] = [first, second].map((row) => row.cells[heading.cellIndex]);
    const [x, y] = [a, b].map((cell) => "value" in cell.dataset);
    if (x && y) return sign * (a.dataset.value - b.dataset.value);
    return y - x || sign * a.textContent.localeCompare(b.textContent, undefined, { numeric: true });
  }));
}

function showSurvey() {
  const table = byId("missed"), [label, rows] = data.surveys[byId("survey").selectedIndex];
  table.dataset.name = `missed in ${byId("survey").selectedIndex + 1} ${label}`;
  for (const heading of table.rows[0].cells) heading.ariaSort = null;
  table.tBodies[0].replaceChildren();
  for (const [u, v, chance, why] of rows) {
    const row = add(table.tBodies[0], "tr");
    for (const text of [u, v, chanceText(chance), why]) add(row, "td", text);
    row.cells[2].dataset.value = chance;
  }
}

// A number is given in full, and text as it is. What a spreadsheet would run gets an apostrophe.
function csvCell(cell) {
  if ("value" in cell.dataset) return cell.dataset.value;
  const text = cell.textContent;
  const safe = /^\s*[=+\-@]|^[\t\r]/.test(text) && !/^-\d*\.?\d+$/.test(text) ? `'${text}` : text;
  return /[",\n\r]/.test(safe) ? `"${safe.replace(/"/g, '""')}"` : safe;
}

const csvOf = (table) => [...table.rows].map((row) => `${[...row.cells].map(csvCell).join(",")}\n`).join("");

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
  const isTheList = table.id === "links";
  const click = () => {
    const title = table.dataset.name || (isTheList ? "missing links" : `${table.id} links`);
    const name = [...title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "_")].slice(0, 60).join("");
    save(`${name}.csv`, BOM + (isTheList ? data.csv : csvOf(table)), "text/csv");
  };
  const button = addButton(table.id ? table.parentNode : table, "Download as CSV", click);
  if (isTheList) button.id = "download";
}

function offerChart(chart) {
  addButton(chart, "Download as SVG", async () => {
    const url = await Plotly.toImage(chart, { format: "svg", width: chart.clientWidth, height: chart.clientHeight });
    save(`${chart.id}.svg`, decodeURIComponent(url.slice(url.indexOf(",") + 1)), "image/svg+xml");
  });
}

function offerCopy(block) {
  const button = addButton(block, "Copy", async () => {
    try {
      await navigator.clipboard.writeText(block.innerText);
    } catch { // some browsers keep the clipboard from local files
      getSelection().selectAllChildren(block);
      if (!document.execCommand("copy")) return;
    }
    button.textContent = "Copied";
    setTimeout(() => { button.textContent = "Copy"; }, 2000);
  });
  button.className = "copy";
}

// A chart keeps its size in pixels on paper, so it is shrunk to fit the sheet.
function fitToPaper(chart) {
  const { width, height } = chart._fullLayout;
  chart.style.setProperty("--width", `${width}px`);
  chart.style.setProperty("--fit", Math.min(1, 660 / width, 880 / height));
}

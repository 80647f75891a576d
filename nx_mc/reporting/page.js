// Starts the page, once the other scripts have been read.
for (const heading of document.querySelectorAll(".links th")) heading.onclick = () => sortBy(heading);
if (data.surveys.length) {
  for (const [label] of data.surveys) add(byId("survey"), "option", label);
  byId("survey").onchange = () => showSurvey(byId("survey").selectedIndex);
  showSurvey(0);
}
document.querySelectorAll("main table").forEach(offerTable);
document.querySelectorAll(".chart").forEach(offerChart);
const charts = { map: drawMap, matrix: drawMatrix, effort: drawEffort, promised: drawPromised, residuals: drawResiduals };
Promise.all(Object.keys(charts).filter(byId).map((id) => charts[id]())).then(([map]) => {
  map.on("plotly_click", (event) => choose(event.points[0].customdata));
  document.body.dataset.ready = "true";
});

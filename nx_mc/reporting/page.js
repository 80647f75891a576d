// Starts the page, once the other scripts have been read.
for (const heading of document.querySelectorAll("main th")) heading.onclick = () => sortBy(heading);
if (data.surveys.length) {
  for (const [label] of data.surveys) add(byId("survey"), "option", label);
  byId("survey").onchange = showSurvey;
  showSurvey();
}
document.querySelectorAll("main table").forEach(offerTable);
document.querySelectorAll(".chart").forEach(offerChart);
document.querySelectorAll(".methods, .references, pre").forEach(offerCopy);

const charts = { map: drawMap, matrix: drawMatrix, effort: drawEffort, promised: drawPromised, residuals: drawResiduals };
Promise.all(Object.keys(charts).filter(byId).map((id) => charts[id]())).then((drawn) => {
  drawn[0].on("plotly_click", (event) => choose(event.points[0].customdata));
  drawn.forEach(fitToPaper);
  addEventListener("beforeprint", () => drawn.forEach(fitToPaper));
  document.body.dataset.ready = "true";
});

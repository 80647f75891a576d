// What the report's scripts share. Users' text only ever enters as textContent, or through `inert`.
"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442"];
const GREY = "#999999";
// A swipe must scroll the page, so on a touch screen only the buttons zoom.
const TOUCH = matchMedia("(pointer: coarse)").matches;
const ZOOMS = TOUCH ? ["zoomIn2d", "zoomOut2d", "pan2d", "resetScale2d"] : ["zoom2d", "pan2d", "resetScale2d"];
const CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [ZOOMS] };
const LAYOUT = { font: { family: "system-ui, sans-serif" }, dragmode: TOUCH ? false : "zoom" };

// Plotly reads some tags and entities in any text.
const inert = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

// Cuts between characters, since half an emoji cannot be saved.
function short(text, most) {
  const characters = [...text];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}\u2026` : text;
}

// The form in which names are searched: no accents or capitals, and one space for any gap.
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replace(/[\s_.]+/g, " ").trim();

function chanceText(chance) {
  if (chance > 0.99) return ">0.99";
  return chance < 0.001 ? "<0.001" : String(Number(chance.toPrecision(2)));
}

function add(parent, tag, text = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
}


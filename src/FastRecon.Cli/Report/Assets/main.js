// Reads the figures and puts the command's sections on the page.

function readingNotes(axis, warnings) {
  const offset = Math.abs(axis.offsetMinutes);
  const zone = `UTC${axis.offsetMinutes < 0 ? "−" : "+"}${[Math.floor(offset / 60), offset % 60].map(part => String(part).padStart(2, "0")).join(":")}`;
  return section("About this run", null, element("ul", present([
    "Drag across a plot to zoom them all, and double-click to zoom out.",
    axis.rowsEach > 1 && `Each point of a plot stands for ${count(axis.rowsEach, "row")} and shows their least and greatest value, so no spike is lost.`,
    axis.offsetMinutes !== null && `The plots' times are ${zone}, as the first row's is.`,
    warnings.items.map(warning => `Warning: ${warning}`),
  ]).map(text => element("li", text))), cutNote(warnings.items.length, warnings.total, "warning"));
}

const report = JSON.parse(document.getElementById("data").textContent);
const rowAxis = report.figures.findings.axis = layOutRows(report.figures.findings.axis);
const rowSpan = rowAxis.isNumbered ? "" : ` · ${moment(rowAxis, rowAxis.first)}${rowAxis.rows > 1 ? ` to ${moment(rowAxis, rowAxis.last)}` : ""}`;
document.querySelector("main").replaceChildren(...present([
  element("div.source", `FastRecon ${report.command} · ${report.source} · ${count(rowAxis.rows, "row")}${rowSpan}`),
  sections(report.figures),
  readingNotes(rowAxis, report.warnings),
]));
pendingPlots.forEach(draw => draw());

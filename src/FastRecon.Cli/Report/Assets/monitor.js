// The report of `fastrecon monitor`.

function errorCurve({ errorCurve: curve, components }) {
  const errors = curve.map(error => error > 0 ? error : null);
  const known = errors.filter(error => error !== null);
  const range = [10 ** Math.floor(Math.log10(Math.min(...known))), 10 ** Math.floor(Math.log10(Math.max(...known)) + 1)];
  return known.length > 0 && [
    element("h3", "The number of components"),
    note("The variance of the reconstruction error (VRE): how badly the tags predict each other with so many components. Lower is better."),
    chart({
      height: 220,
      cursor: { show: false },
      scales: { x: { time: false, range: [0.5, curve.length + 0.5] }, y: { distr: 3, range: () => range } },
      axes: [{ ...axisStyle, incrs: wholeSteps, size: 28, label: "components" }, { ...axisStyle, ...valueTicks(true) }],
      series: [{}, { stroke: colours.ink, width: 1.5 }, { stroke: colours.validated, points: { show: true, size: 11, fill: colours.validated } }],
    }, [curve.map((_, i) => i + 1), errors, errors.map((error, i) => i + 1 === components ? error : null)],
    legend([["VRE", colours.ink], [`the model has ${number(components)}`, colours.validated]])),
  ];
}

function leftOutSection({ leftOut, notes }) {
  return section("Left out of the model",
    leftOut.total > 0 ? "These tags are not checked, and their readings pass through unchanged." : "Every tag is watched.",
    leftOut.total > 0 && table(leftOut.items, [["Tag", tag => tag.name], ["Why", tag => tag.reason]]),
    cutNote(leftOut.items.length, leftOut.total, "tag"),
    notes.total > 0 && element("ul", notes.items.map(text => element("li", text))),
    cutNote(notes.items.length, notes.total, "note"));
}

function eachRowAnalysis(analysis) {
  const { tags } = analysis;
  return [
    table(tags.items, [
      ["Tag", tag => tag.name],
      ["Usual spread (σ)", tag => number(tag.spread, 3), "number"],
      ["Error of a validated value (σ)", tag => number(tag.reconstructionError, 3), "number"],
      ["Smallest bias caught 9 times in 10", tag => number(tag.detectableBias, 3), "number"],
      ["Checked against", tag => tag.hasRedundancy ? "the other tags" : "its own range only"],
    ]),
    cutNote(tags.items.length, tags.total, "tag"),
    groupList(analysis.groups, "tags"),
    errorCurve(analysis),
  ];
}

function watchedTable(tags) {
  return [
    table(tags.items, [
      ["Tag", tag => tag.name],
      ["Usual spread (σ)", tag => number(tag.spread, 3), "number"],
      ["Error of a validated value (σ)", tag => number(tag.error, 3), "number"],
      ["Smallest lasting bias caught 9 times in 10", tag => number(tag.lastingBias, 3), "number"],
      ["Slow drift caught at", tag => number(tag.drift, 3), "number"],
      ["Stuck after", tag => count(tag.stuckRows, "equal reading"), "number"],
    ]),
    cutNote(tags.items.length, tags.total, "tag"),
  ];
}

const modelSection = ({ model, eachRow, watched }) =>
  section("What the model can see", `The model: ${model}.`, eachRow && eachRowAnalysis(eachRow), watched && watchedTable(watched));

const unitAnchor = rank => `unit-${rank}`;

const isTroubled = unit => unit.needingAttention.total > 0 || unit.upsetRows > 0;

function unitRanking({ units, findings: { axis } }) {
  const troubled = units.items.filter(isTroubled);
  return section("Units", `${number(troubled.length)} of ${count(units.total, "unit")} had an upset or a sensor in need of attention.`,
    troubled.length > 0 && table(troubled, [
      ["Unit", unit => link(unitAnchor(units.items.indexOf(unit)), unit.name)],
      ["Sensors in need of attention", unit => list({ ...unit.needingAttention, items: unit.needingAttention.items.slice(0, 6) }) || "–"],
      ["Upset", unit => unit.upsetRows > 0 ? `${share(unit.upsetRows, axis.rows)} of the rows` : "–", "number"],
      ["Events", unit => number(unit.events), "number"],
    ], { atFirst: 8 }));
}

/** A unit's contents are made when it is opened, so that a site of hundreds opens at once. */
function unitDetails(findings, unit, rank) {
  const heading = `${unit.name}: ${count(unit.tags.total, "tag")}, ${count(unit.events, "event")}`;
  const details = Object.assign(element("details", element("summary", heading)), { id: unitAnchor(rank) });
  details.addEventListener("toggle", () => {
    const sensors = findings.sensors.items.filter(sensor => sensor.unit === unit.name);
    details.append(...present([sensors.length > 0 && sensorTable(findings, sensors, 15), note(`Its tags: ${list(unit.tags)}.`)]));
  }, { once: true });
  return details;
}

const unitSection = ({ units, findings }) => section("Unit by unit", "The tags of a unit explain each other, and are judged together.",
  units.items.map((unit, rank) => unitDetails(findings, unit, rank)), cutNote(units.items.length, units.total, "unit", "worst"));

function sections(figures) {
  const { findings, leftOut, units, notices } = figures;
  const alarms = findings.statuses.filter(status => status.name === "fault" || status.name === "upset").reduce((sum, status) => sum + status.rows, 0);
  const unchecked = list({ ...leftOut, items: leftOut.items.slice(0, 4) }, tag => tag.name);
  const cautions = [
    leftOut.total > 0 && `${count(leftOut.total, "tag")} could not be checked: ${unchecked}. “Left out of the model” says why.`,
    !figures.converged && "The model's fit did not settle, so its limits may be off.",
    ...notices,
    !figures.watched && findings.axis.rows >= 100 && alarms > findings.axis.rows / 2
      && "Most rows alarm. Either a fault lasts through most of the data, or the plant no longer runs as it did when the model was learned.",
  ];
  return [
    answer(findings, { cautions, overview: units && unitRanking(figures) }),
    faultEvents(findings),
    faultMap(findings),
    scoreSection(findings, "The score against its limit", "How far each row is from the learned relations between the tags. Above 1 is an alarm."),
    suspectSection(findings),
    units && unitSection(figures),
    leftOutSection(figures),
    modelSection(figures),
  ];
}

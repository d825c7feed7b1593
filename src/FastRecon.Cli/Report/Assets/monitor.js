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

function modelSection(figures) {
  const { tags } = figures;
  return section("What the model can see", `The model: ${figures.model}.`,
    table(tags.items, [
      ["Tag", tag => tag.name],
      ["Usual spread (σ)", tag => number(tag.spread, 3), "number"],
      ["Error of a validated value (σ)", tag => number(tag.reconstructionError, 3), "number"],
      ["Smallest bias caught 9 times in 10", tag => number(tag.detectableBias, 3), "number"],
      ["Checked against", tag => tag.hasRedundancy ? "the other tags" : "its own range only"],
    ]),
    cutNote(tags.items.length, tags.total, "tag"),
    groupList(figures.groups, "tags"),
    errorCurve(figures));
}

function sections(figures) {
  const { findings, leftOut } = figures;
  const alarms = findings.statuses.filter(status => status.name === "fault" || status.name === "upset").reduce((sum, status) => sum + status.rows, 0);
  const unchecked = list({ ...leftOut, items: leftOut.items.slice(0, 4) }, tag => tag.name);
  const cautions = [
    leftOut.total > 0 && `${count(leftOut.total, "tag")} could not be checked: ${unchecked}. “Left out of the model” says why.`,
    !figures.converged && "The model's fit did not settle, so its limits may be off.",
    findings.axis.rows >= 100 && alarms > findings.axis.rows / 2
      && "Most rows alarm. Either a fault lasts through most of the data, or the plant no longer runs as it did when the model was learned.",
  ];
  return [
    answer(findings, { cautions }),
    faultEvents(findings),
    faultMap(findings),
    scoreSection(findings, "The score against its limit", "How far each row is from the learned relations between the tags. Above 1 is an alarm."),
    suspectSection(findings),
    leftOutSection(figures),
    modelSection(figures),
  ];
}

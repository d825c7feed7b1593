// The report of `fastrecon reconcile`.

const classWords = {
  Redundant: "measured and checked", NonRedundant: "measured, not checked", Metered: "from its meters",
  Observable: "estimated", Unobservable: "cannot be estimated",
};

function adjustmentSection({ findings: { axis }, adjustments }) {
  const fullColour = 5;
  const lanes = adjustments.items.map(meter => ({
    name: meter.name,
    values: meter.sigmas,
    colour: sigmas => tint(sigmas < 0 ? colours.high : colours.low, Math.min(1, Math.abs(sigmas) / fullColour) ** 1.5),
    describe: sigmas => sigmas === null ? "no reading" : `${signed(sigmas)} σ`,
  }));
  const keys = [-5, -3, -1, 1, 3, 5].map(sigmas => [`${signed(sigmas)} σ`, lanes[0]?.colour(sigmas)]);
  return lanes.length > 0 && section("Adjustments in sigmas",
    "The reconciled value minus the reading, over the meter's sigma. A sound meter stays pale. Red was adjusted down: it reads high."
      + (axis.rowsEach > 1 ? " Each mark is the mean of its rows; the stream table has the largest." : ""),
    mapChart(axis, lanes, keys), cutNote(lanes.length, adjustments.total, "meter", "most blamed"));
}

function streamSection({ findings: { axis }, variables, groups, method, degreesOfFreedom }) {
  const sigmas = value => value === null ? "–" : signed(+value.toFixed(2));
  return section("Streams",
    `${axis.rows > 1 ? "Means over all rows. Each ± is the standard deviation in one row" : "Each ± is a standard deviation"}. `
      + `Method: ${method}, with ${count(degreesOfFreedom, "independent check")} on a complete row.`,
    table(variables.items, [
      ["Variable", variable => variable.name],
      ["Tag", variable => variable.tag],
      ["Class", variable => classWords[variable.class]],
      ["Measured", variable => number(variable.measured), "number"],
      ["±", variable => number(variable.sigma, 2), "number"],
      ["Reconciled", variable => number(variable.value), "number"],
      ["±", variable => number(variable.deviation, 2), "number"],
      ["Adjustment (σ)", variable => sigmas(variable.adjustment), "number"],
      ["Largest (σ)", variable => sigmas(variable.peakAdjustment), "number"],
    ], { atFirst: 40, isSuspect: variable => variable.needsAttention }),
    cutNote(variables.items.length, variables.total, "variable", "most blamed"),
    groupList(groups, "meters"));
}

function outputSection({ findings: { axis }, outputs }) {
  const sources = output => output.contributions.map(part => `${part.meter} ${Math.round(100 * part.share)}%`).join(", ") || "–";
  return outputs.total > 0 && section("Outputs",
    `${axis.rows > 1 ? "Means over all rows, each with its standard deviation in one row. " : ""}`
      + "The shares tell which meters an output's variance comes from, when all are sound. Calibrate the first of them first.",
    table(outputs.items, [
      ["Output", output => output.name],
      ["Value", output => number(output.value), "number"],
      ["±", output => number(output.deviation, 2), "number"],
      ["Sources of its variance", sources],
    ]),
    cutNote(outputs.items.length, outputs.total, "output"));
}

function totalSection({ findings: { axis }, totals: { per, streams, nodes } }) {
  const coverage = ["Coverage", total => total.coverage === null ? "–" : `${Math.floor(100 * total.coverage + 1e-9)}%`, "number"];
  const largest = Math.max(...streams.items.map(total => Math.abs(total.reconciled)));
  const imbalance = value => number(value !== null && Math.abs(value) < 1e-9 * largest ? 0 : value);
  return axis.rows > 1 && streams.total > 0 && section("Totals for the period",
    (per === "row" ? "Sums of the rows. " : `Flows are per ${per}, and each row counts for the time since the row before. `)
      + "The first ± holds if the rows' errors are independent, and the second if they last for the whole period.",
    table(streams.items, [
      ["Stream", total => total.name],
      ["Measured", total => number(total.measured, 6), "number"],
      ["Reconciled", total => number(total.reconciled, 6), "number"],
      ["±", total => number(total.deviation, 2), "number"],
      ["± at most", total => number(total.lastingDeviation, 2), "number"],
      coverage,
    ]),
    cutNote(streams.items.length, streams.total, "stream"),
    nodes.total > 0 && [element("h3", "What entered each node, minus what left it or stayed in it"), table(nodes.items, [
      ["Node", total => total.name],
      ["Measured", total => imbalance(total.measured), "number"],
      ["Reconciled", total => imbalance(total.reconciled), "number"],
      coverage,
    ])],
    cutNote(nodes.items.length, nodes.total, "node"));
}

function imbalanceSection({ imbalances }) {
  const closed = (after, before) => number(after !== null && after < 1e-6 * before ? 0 : after, 3);
  return imbalances.total > 0 && section("Imbalances before and after",
    "How far each balance is from closing, in its own units and whatever the sign. Under a millionth of the imbalance before is shown as 0.",
    table(imbalances.items, [
      ["Balance", balance => balance.name + (balance.usesEstimates ? " †" : "")],
      ["Mean before", balance => number(balance.before, 3), "number"],
      ["Largest before", balance => number(balance.peakBefore, 3), "number"],
      ["Mean after", balance => closed(balance.after, balance.before), "number"],
      ["Largest after", balance => closed(balance.peakAfter, balance.peakBefore), "number"],
    ]),
    imbalances.items.some(balance => balance.usesEstimates) && note("† It has an unmeasured variable, whose estimate stands in for a reading."),
    cutNote(imbalances.items.length, imbalances.total, "balance"));
}

function sections(figures) {
  const { findings, drawings, streams } = figures;
  const cautions = [figures.degreesOfFreedom === 0 && "No balance checks any meter, so no fault can be found. The plant needs more meters."];
  return [
    answer(findings, { cautions }),
    faultEvents(findings),
    drawings.total > 0 ? flowsheetSection(figures)
      : streams > 0 && section("Flowsheet", `With ${count(streams, "stream")}, it is too large to draw whole, and it has no suspect to draw around.`),
    outputSection(figures),
    scoreSection(findings, "The global test", "The chi-square of the raw readings over its limit. Above 1, noise does not explain the imbalances."),
    faultMap(findings),
    adjustmentSection(figures),
    suspectSection(findings),
    streamSection(figures),
    totalSection(figures),
    imbalanceSection(figures),
  ];
}

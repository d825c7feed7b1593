// The report of `fastrecon validate`.

const [validFill, fuzzyFill] = ["#dff2e7", "#fdf0d5"];
const eventMeaning = "Each is a period of readings that are missing, well outside the green band, or clearly offset from the reference. "
  + "A size is the reading minus what was expected, and for noise its spread.";

function signalChart({ findings: { axis }, limits, measured, output, reference, fuzzyLow, fuzzyHigh }) {
  const absolute = { low: level(axis, limits.low).low, high: level(axis, limits.high).low };
  return lineChart(axis, [
    { label: "absolute limits", colour: colours.fuzzy, fill: fuzzyFill, trace: absolute },
    { label: "fuzzy limits", colour: colours.valid, fill: validFill, trace: { low: fuzzyLow.low, high: fuzzyHigh.high ?? fuzzyHigh.low } },
    { label: "measured", colour: "#8993a0", trace: measured, width: 1 },
    { label: "output", colour: "#0b7a4b", trace: output },
    { label: "reference", colour: colours.reference, trace: reference, width: 2 },
  ], { height: 380 });
}

function sections(figures) {
  const { findings, tag, limits, zones, weight } = figures;
  const title = findings.needingAttention > 0 ? `${tag} needs attention`
    : zones.some(zone => zone.name !== "nodata" && zone.rows > 0) ? `${tag} needs no attention` : `${tag} has no readings`;
  const finding = event => event.kind ?? "no reading";
  const isUnreferenced = figures.reference.low.every(value => value === null);
  return [
    answer(findings, { title, statuses: zones, hasPlots: false, cautions: [isUnreferenced && "No row has a reference, so only the limits were checked."] }),
    section("The signal and its limits",
      `${tag} against ${figures.referenceName}. In the green band a reading is trusted. Across the amber band the output moves to the middle of the green one. `
        + `The absolute limits are ${number(limits.low, 7)} to ${number(limits.high, 7)}, ${limits.origin}.`,
      signalChart(figures),
      element("h3", "The weight of the reading in the output"),
      lineChart(findings.axis, [{ label: "weight", colour: colours.ink, trace: weight }], { height: 150, range: [-0.05, 1.05] })),
    eventSection(findings, eventMeaning, [
      ["Finding", finding],
      ["Size", event => signed(event.suspects.items[0]?.bias), "number"],
      ["Least weight", event => number(event.peakScore === null ? null : 1 - event.peakScore, 2), "number"],
    ]),
  ];
}

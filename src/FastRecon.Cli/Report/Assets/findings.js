// The sections that all reports share: the answer, the events, and the faults over time.

const mostCards = 6;
const statusWords = {
  ok: "consistent", fault: "with a sensor at fault", upset: "upset: no few sensors explain it", nodata: "with too few readings", failed: "not solved",
  valid: "valid", fuzzy: "fuzzy: trusted in part", invalid: "invalid: beyond the absolute limits",
};

const sensorName = sensor => sensor.tag ? `${sensor.name} (${sensor.tag})` : sensor.name;

const isErratic = sensor => sensor.kind ? sensor.kind === "noise" || sensor.kind === "stuck" : Math.abs(sensor.bias) < sensor.size / 2;

const direction = sensor => isErratic(sensor) ? "erratic" : sensor.bias < 0 ? "low" : "high";

const sensorAnchor = rank => `sensor-${rank}`;

function verdict(sensor) {
  const way = direction(sensor);
  const [is, reads] = sensor.isOngoing ? ["is", "reads"] : ["was", "read"];
  const amount = number(Math.abs(sensor.bias), 3);
  const offset = way === "erratic" ? `${is} erratic, by ±${number(sensor.size, 3)}` : `${reads} ${amount} too ${way}`;
  const words = {
    stuck: `${is} stuck`,
    drift: `drift: ${offset}${sensor.isOngoing ? " by now" : " at its end"}`,
    leak: `leak: ${sensor.isOngoing ? "loses" : "lost"} ${amount}`,
  };
  return element(`span.${way}`, words[sensor.kind] ?? (sensor.kind ? `${sensor.kind}: ${offset}` : offset));
}

function when(axis, { period, isOngoing }) {
  const [start, end] = [moment(axis, period.start), moment(axis, period.end)];
  return period.rows === 1 ? `at ${start}` : `${isOngoing ? "since" : "from"} ${start}${isOngoing ? "" : ` to ${end}`}`;
}

function comparison({ axis, traces, shares }, rank, options) {
  return lineChart(axis, [
    { label: "validated", colour: colours.validated, trace: traces[rank].validated },
    { label: "measured", colour: colours.ink, trace: traces[rank].measured },
  ], { shares: shares[rank], ...options });
}

/** The period, with enough around it to show how the sensor reads when it is sound. */
function surroundings({ range: [first, last], starts }, { from, to }) {
  const around = Math.max(1.5 * (to - from), 20 * (last - first) / starts.length);
  return [Math.max(first, from - around), Math.min(last, to + around)];
}

function card(findings, sensor, rank, hasPlot) {
  const { axis } = findings;
  const elsewhere = sensor.rows - sensor.rowsInPeriod;
  const part = sensor.rowsInPeriod < sensor.period.rows ? `${Math.floor(100 * sensor.rowsInPeriod / sensor.period.rows)}% of ` : "";
  const badge = sensor.isOngoing ? axis.rows > 1 && "still wrong at the end" : elsewhere > sensor.rowsInPeriod ? "comes and goes" : "ended";
  return element(sensor.isOngoing ? "div.card.ongoing" : "div.card",
    element("h3", sensorName(sensor), badge && element("span.badge", badge)),
    element("p.verdict", verdict(sensor)),
    element("p", when(axis, sensor)),
    sensor.action && element("p", element("b", "To do: "), sensor.action, sensor.unit && ` (${sensor.unit})`),
    note(`${sensor.kind ? "For" : "Blamed for"} ${part}${length(axis, sensor.period)}.`, elsewhere > 0 && [element("br"), `Also in ${count(elsewhere, "other row")}.`]),
    sensor.rivals.total > 0 && element("p.erratic", `It could also be ${list(sensor.rivals)}.`),
    hasPlot && comparison(findings, rank, { height: 160, closeUp: surroundings(axis, sensor.period) }));
}

function sensorLink({ sensors, traces }, sensor) {
  const rank = sensors.items.indexOf(sensor);
  return rank < traces.length ? link(sensorAnchor(rank), sensorName(sensor)) : sensorName(sensor);
}

function sensorTable(findings, sensors, atFirst) {
  const { axis } = findings;
  return table(sensors, [
    ["Sensor", sensor => sensorLink(findings, sensor)],
    ["Finding", verdict],
    ["When", sensor => when(axis, sensor)],
    ...sensors.some(sensor => sensor.unit) ? [["Unit", sensor => sensor.unit ?? "–"]] : [],
    ...sensors.some(sensor => sensor.action && sensor.needsAttention) ? [["To do", sensor => sensor.action]] : [],
    ["Rows blamed", sensor => `${number(sensor.rows)} (${share(sensor.rows, axis.rows)})`, "number"],
    ["Largest bias", sensor => signed(sensor.peak), "number"],
  ], { atFirst });
}

function headline({ axis, statuses, needingAttention }) {
  const rows = name => statuses.find(status => status.name === name).rows;
  if (needingAttention > 0) return `${count(needingAttention, "sensor")} ${needingAttention === 1 ? "needs" : "need"} attention`;
  if (rows("nodata") + rows("failed") === axis.rows) return "No row could be judged";
  return rows("upset") > 0.05 * axis.rows ? `No sensor stands out, but ${share(rows("upset"), axis.rows)} of the rows are inconsistent`
    : "No sensor needs attention";
}

function statusBar(axis, statuses) {
  const found = statuses.filter(status => status.rows > 0);
  return [
    element("div.bar", found.map(status => styled(element("span"), { flexGrow: status.rows, background: colours[status.name] }))),
    legend(found.map(status => [`${share(status.rows, axis.rows)} ${statusWords[status.name]}`, colours[status.name]])),
  ];
}

/** The top of the page. A caution is a reason to doubt the findings below it. */
function answer(findings, { title = headline(findings), statuses = findings.statuses, cautions = [], hasPlots = true, overview } = {}) {
  const { axis, sensors, needingAttention } = findings;
  const urgent = sensors.items.filter(sensor => sensor.needsAttention);
  const brief = sensors.total - needingAttention;
  const keys = [["measured", colours.ink], ["validated: what it should have read", colours.validated], ["blamed", colours.shade]];
  return [
    element("h1", title),
    statusBar(axis, statuses),
    overview,
    element("div.cards", urgent.slice(0, mostCards).map((sensor, rank) => card(findings, sensor, rank, hasPlots))),
    hasPlots && urgent.length > 0 && legend(keys, element("span", "Amounts are in each sensor's own units.")),
    hasPlots && brief > 0 && note(`${count(brief, urgent.length > 0 ? "other sensor" : "sensor")} had only brief alarms.`),
    present(cautions).map(text => element("p.caution", text)),
    urgent.length > mostCards && section("Also in need of attention", null,
      sensorTable(findings, urgent.slice(mostCards), 8), cutNote(urgent.length, needingAttention, "sensor", "worst")),
  ];
}

function eventSection({ axis, events }, explanation, columns) {
  return section("Events", events.total === 0 ? "There were none." : `${count(events.total, "event")}, the longest first. ${explanation}`,
    events.total > 0 && table(events.items, [
      ["Start", event => moment(axis, event.period.start), "moment"],
      ["End", event => moment(axis, event.period.end), "moment"],
      ["Length", event => length(axis, event.period), "moment"],
      ...columns,
    ], { atFirst: 6 }),
    cutNote(events.items.length, events.total, "event", "longest"));
}

function faultEvents(findings) {
  const { hasKinds, events } = findings;
  const each = hasKinds ? "Each is one problem, from its start to its end. A size" : "Each is a run of rows with the same finding. A bias";
  const suspects = event => list(event.suspects, suspect => `${suspect.name} ${signed(suspect.bias)}`) || "–";
  return eventSection(findings, `${each} is the reading minus the validated value.`, [
    hasKinds ? ["Kind", event => event.kind ?? event.status] : ["Status", event => event.status],
    [hasKinds ? "Suspect and size" : "Suspects and their biases", suspects],
    ...events.items.some(event => event.rivals?.total > 0) ? [["Tied with", event => list(event.rivals) || "–"]] : [],
    ...events.items.some(event => event.unit) ? [["Unit", event => event.unit ?? "–"]] : [],
    ["Peak score", event => number(event.peakScore, 3), "number"],
  ]);
}

function faultMap({ axis, sensors, shares, statuses }) {
  const lane = (name, values, colour) => ({
    name, values,
    colour: percent => tint(colour ?? (percent < 0 ? colours.low : colours.high), shareStrength(percent)),
    describe: percent => axis.rowsEach === 1 ? (percent ? "yes" : "no") : `${Math.abs(percent) === 1 ? "up to " : ""}${Math.abs(percent)}% of the rows`,
  });
  const others = statuses.filter(status => status.rows > 0 && status.name !== "ok" && status.name !== "fault");
  const lanes = [
    ...shares.map((values, rank) => lane(sensors.items[rank].name, values)),
    ...others.map(status => lane(`(${status.name})`, status.shares, colours[status.name])),
  ];
  const keys = [["reads high", colours.high], ["reads low", colours.low], ...others.map(status => [status.name, colours[status.name]])];
  return lanes.length > 0 && section("Faults by sensor and time",
    `A solid bar is a lasting fault. Scattered marks are spikes or false alarms.${axis.rowsEach > 1 ? " Paler means fewer of the rows." : ""}`,
    mapChart(axis, lanes, keys), cutNote(shares.length, sensors.total, "suspect", "worst"));
}

function scoreSection({ axis, score }, title, explanation) {
  return section(title, explanation, lineChart(axis, [
    { label: "score", colour: colours.ink, trace: score, width: 1 },
    { label: "limit", colour: colours.high, trace: level(axis, 1), width: 1.5, dash: [6, 4] },
  ], { floor: 0.03, height: 230 }));
}

function suspectSection(findings) {
  const { axis, sensors, traces } = findings;
  const brief = sensors.items.filter(sensor => !sensor.needsAttention);
  const plots = traces.map((_, rank) => {
    const sensor = sensors.items[rank];
    const heading = element("h3", sensorName(sensor), " ", verdict(sensor), " ", when(axis, sensor));
    return [Object.assign(heading, { id: sensorAnchor(rank) }), comparison(findings, rank)];
  });
  const urgent = Math.min(findings.needingAttention, plots.length);
  return sensors.total > 0 && section("Measured against validated", "The whole run for each suspect. Where only the measured line shows, the two agree.",
    plots.slice(0, urgent),
    brief.length > 0 && [
      element("h3", "Blamed only briefly"),
      note("These are spikes, or the false alarms that any test raises now and then."),
      sensorTable(findings, brief, 8),
      cutNote(sensors.items.length, sensors.total, "suspect", "worst"),
      plots.length > urgent && element("details", element("summary", "Show their plots"), plots.slice(urgent)),
    ],
    sensors.total > plots.length && note(`Only the worst ${plots.length} of ${count(sensors.total, "suspect")} are plotted.`));
}

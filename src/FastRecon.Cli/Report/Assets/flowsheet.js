// The plant's units and streams as SVG, laid out by dagre.

const [lineHeight, letterWidth] = [15, 7.4];

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.append(...children);
  return node;
}

/** A line for each suspect: its tag, and by how much it is off. */
function blameLines(suspects, sensors) {
  const size = sensor => sensor.kind === "stuck" ? "stuck" : direction(sensor) === "erratic" ? `±${number(sensor.size, 3)}` : signed(sensor.bias);
  return suspects.flatMap(name => sensors.filter(sensor => sensor.name === name).slice(0, 1))
    .map(sensor => sensor.kind === "leak" ? `leak ${number(sensor.bias, 3)}` : `${shorten(sensor.tag ?? sensor.name, 24)} ${size(sensor)}`);
}

const widthOf = lines => letterWidth * Math.max(...lines.map(line => line.length));

/** Lines of text around a centre. Those from the given one on are blame. */
const textLines = (lines, firstBlame, x, y) =>
  lines.map((line, i) => shape("text", { x, y: y + lineHeight * (i - (lines.length - 1) / 2), class: i >= firstBlame ? "blame" : "" }, line));

/** Nodes get keys of our own, because the library keeps them as the properties of plain objects. */
function layOutPlant({ flows, units }, sensors, rankdir) {
  const spacing = { nodesep: 30, edgesep: 24, ranksep: rankdir === "LR" ? 110 : 60, marginx: 8, marginy: 8 };
  const graph = new dagre.graphlib.Graph({ multigraph: true }).setGraph({ rankdir, ...spacing });
  units.forEach((unit, i) => {
    const plain = present([shorten(unit.name, 24), unit.stock !== null && `holds ${number(unit.stock)}`]);
    const lines = [...plain, ...blameLines(unit.suspects, sensors)];
    graph.setNode(`unit${i}`, { unit, lines, firstBlame: plain.length, width: 28 + widthOf(lines), height: 31 + lineHeight * lines.length });
  });
  flows.forEach((flow, i) => {
    const [from, to] = [flow.from, flow.to].map((name, end) => name === null ? `boundary${i}-${end}` : `unit${units.findIndex(unit => unit.name === name)}`);
    [from, to].filter(key => !graph.hasNode(key)).forEach(key => graph.setNode(key, { width: 1, height: 1 }));
    const lines = [shorten(flow.name, 24), number(flow.value), ...blameLines(flow.suspects, sensors)];
    const size = { width: widthOf(lines), height: lineHeight * lines.length };
    graph.setEdge(from, to, { flow, lines, ...size, labelpos: "c" }, `stream${i}`);
  });
  dagre.layout(graph);
  return graph;
}

function drawStream({ flow, lines, points, x, y, width, height }) {
  const [before, tip] = points.slice(-2);
  const angle = Math.atan2(tip.y - before.y, tip.x - before.x) * 180 / Math.PI;
  return shape("g", { class: present(["stream", !flow.isMeasured && "unmeasured", flow.suspects.length > 0 && "suspect"]).join(" ") },
    shape("polyline", { points: points.map(point => `${point.x},${point.y}`).join(" ") }),
    shape("polygon", { points: "1,0 -10,-4.5 -10,4.5", transform: `translate(${tip.x} ${tip.y}) rotate(${angle})` }),
    shape("rect", { x: x - width / 2, y: y - height / 2 - 2, width, height: height + 4 }),
    ...textLines(lines, 2, x, y));
}

function drawUnit({ unit, lines, firstBlame, x, y, width, height }) {
  return shape("g", { class: present(["unit", unit.isCut && "cut", unit.suspects.length > 0 && "suspect"]).join(" ") },
    shape("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: unit.stock === null ? 6 : 18 }),
    ...textLines(lines, firstBlame, x, y));
}

function drawPlant(drawing, sensors) {
  const widestLegible = 1500;
  const across = layOutPlant(drawing, sensors, "LR");
  const graph = across.graph().width <= widestLegible ? across : layOutPlant(drawing, sensors, "TB");
  const { width, height } = graph.graph();
  return shape("svg", { class: "flowsheet", role: "img", "aria-label": "The flowsheet", width, height, viewBox: `0 0 ${width} ${height}` },
    ...graph.nodes().map(key => graph.node(key)).filter(node => node.unit).map(drawUnit),
    ...graph.edges().map(key => drawStream(graph.edge(key))));
}

function flowsheetSection({ drawings, streams, findings: { axis, sensors } }) {
  const isWhole = drawings.items[0].around === null;
  return section("Flowsheet",
    `Each stream has its ${axis.rows > 1 ? "mean " : ""}reconciled flow. Red needs attention, and a dashed stream has no flow meter.`
      + (isWhole ? "" : ` Of ${count(streams, "stream")}, those around each suspect are drawn. A dashed node has more.`),
    drawings.items.map(drawing => [!isWhole && element("h3", `Around ${drawing.around}`), drawPlant(drawing, sensors.items)]),
    cutNote(drawings.items.length, drawings.total, "suspect", "most blamed"));
}

// The plant's units and streams as SVG, laid out by dagre.

const [lineHeight, letterWidth] = [15, 7.4];

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.append(...children);
  return node;
}

function streamLabel(flow, sensors) {
  const blame = name => {
    const sensor = sensors.find(each => each.name === name);
    return `${shorten(sensor.tag ?? name, 24)} ${direction(sensor) === "erratic" ? `±${number(sensor.size, 3)}` : signed(sensor.bias)}`;
  };
  const suspects = flow.suspects.filter(name => sensors.some(sensor => sensor.name === name));
  return [shorten(flow.name, 24), number(flow.value), ...suspects.map(blame)];
}

/** Nodes get keys of our own, because the library keeps them as the properties of plain objects. */
function layOutPlant(flows, sensors, rankdir) {
  const graph = new dagre.graphlib.Graph({ multigraph: true }).setGraph({ rankdir, nodesep: 30, edgesep: 24, ranksep: 110, marginx: 8, marginy: 8 });
  const units = [...new Set(flows.flatMap(flow => [flow.from, flow.to]))].filter(name => name !== null);
  units.map(name => shorten(name, 24)).forEach((name, i) => graph.setNode(`unit${i}`, { name, width: 28 + letterWidth * name.length, height: 46 }));
  flows.forEach((flow, i) => {
    const [from, to] = [flow.from, flow.to].map((name, end) => name === null ? `boundary${i}-${end}` : `unit${units.indexOf(name)}`);
    [from, to].filter(key => !graph.hasNode(key)).forEach(key => graph.setNode(key, { width: 1, height: 1 }));
    const lines = streamLabel(flow, sensors);
    const size = { width: letterWidth * Math.max(...lines.map(line => line.length)), height: lineHeight * lines.length };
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
    ...lines.map((line, i) => shape("text", { x, y: y + lineHeight * (i - (lines.length - 1) / 2), class: i > 1 ? "blame" : "" }, line)));
}

function drawUnit({ name, x, y, width, height }) {
  return shape("g", { class: "unit" }, shape("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 6 }), shape("text", { x, y }, name));
}

function flowsheetSection(flows, { axis, sensors }) {
  const widestLegible = 1500;
  const across = layOutPlant(flows, sensors.items, "LR");
  const graph = across.graph().width <= widestLegible ? across : layOutPlant(flows, sensors.items, "TB");
  const { width, height } = graph.graph();
  return section("Flowsheet",
    `Each stream has its ${axis.rows > 1 ? "mean " : ""}reconciled flow. A red one has a meter that needs attention, and a dashed one has no flow meter.`,
    shape("svg", { class: "flowsheet", role: "img", "aria-label": "The flowsheet", width, height, viewBox: `0 0 ${width} ${height}` },
      ...graph.nodes().map(key => graph.node(key)).filter(node => node.name !== undefined).map(drawUnit),
      ...graph.edges().map(key => drawStream(graph.edge(key)))));
}

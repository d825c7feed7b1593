// Plots over the rows, drawn by uPlot. All of them zoom together.

const font = "12px system-ui, sans-serif";
const axisStyle = { font, labelFont: font, stroke: colours.muted, grid: { stroke: colours.grid, width: 1 }, ticks: { show: false } };
const rowPlots = [];
const pendingPlots = [];

// Year first and a 24-hour clock, as in the tables. Each row is a tick's least step, its format, and its second line at a new year or day.
const timeTicks = [
  [365 * 86400, "{YYYY}", null, null, null, null, null, null, 1],
  [28 * 86400, "{MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [86400, "{D} {MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [60, "{HH}:{mm}", "\n{D} {MMM} {YYYY}", null, "\n{D} {MMM}", null, null, null, 1],
  [1, "{HH}:{mm}:{ss}", "\n{D} {MMM} {YYYY}", null, "\n{D} {MMM}", null, null, null, 1],
  [0.001, "{mm}:{ss}.{fff}", "\n{D} {MMM} {HH}h", null, "\n{D} {MMM} {HH}h", null, null, null, 1],
];
const wholeSteps = Array.from({ length: 12 }, (_, power) => [1, 2, 5].map(step => step * 10 ** power)).flat();

/** Where each bucket is drawn. A pause in the data gets a point of its own with no bucket, so that no line crosses it. */
function layOutRows(axis) {
  const { starts, ends, rowsEach } = axis;
  const steps = starts.slice(1).map((start, i) => start - starts[i]).filter(step => step > 0).sort((a, b) => a - b);
  const step = steps[steps.length >> 1] ?? (axis.isTimed ? 60 : 1);
  const points = starts.flatMap((start, bucket) => {
    const point = { x: (start + ends[bucket]) / 2, bucket };
    return bucket > 0 && start - ends[bucket - 1] > 10 * step ? [{ x: ends[bucket - 1] + step }, point] : [point];
  });
  const margin = step / rowsEach / 2;
  const range = [starts[0] - margin, ends.at(-1) + margin];

  // A single row spans the plot, or its limits and bands would be dots.
  return { ...axis, margin, range, points: points.length > 1 ? points : range.map(x => ({ x, bucket: 0 })) };
}

function bucketName(axis, bucket) {
  if (axis.labels) return axis.labels[bucket];
  const start = axis.starts[bucket];
  return axis.isTimed ? moment(axis, new Date(1000 * start).toISOString().slice(0, 19).replace("T", " ")) : `row ${start}`;
}

function rowTicks(axis) {
  if (axis.isTimed) return { ...axisStyle, values: timeTicks, size: 40, space: 64 };
  const label = row => {
    const bucket = (row - axis.starts[0]) / axis.rowsEach;
    return axis.labels ? shorten(axis.labels[bucket] ?? "", 20) : number(row);
  };

  // Only a bucket's first row has its label kept, so ticks fall there.
  const splits = (_, __, min, max, step) => axis.starts.filter((start, i) => start >= min && start <= max && i % Math.ceil(step / axis.rowsEach) === 0);
  const placing = axis.labels ? { splits, space: 140 } : { space: 80 };
  return { ...axisStyle, ...placing, incrs: wholeSteps, size: 28, values: (_, rows) => rows.map(label) };
}

/** A plot needs its width, so it is made once the page is in the document. */
function chart(options, data, header, made = () => {}) {
  const box = element("div.chart", header);
  pendingPlots.push(() => {
    const plot = new uPlot({ legend: { show: false }, ...options, width: box.clientWidth }, data, box);
    new ResizeObserver(() => box.clientWidth !== plot.width && plot.setSize({ width: box.clientWidth, height: plot.height })).observe(box);
    made(plot);
  });
  return box;
}

function zoomTogether(source) {
  const { min, max } = source.scales.x;
  for (const plot of rowPlots.filter(plot => plot !== source && (plot.scales.x.min !== min || plot.scales.x.max !== max))) {
    plot.setScale("x", { min, max });
  }
}

/** A close-up keeps to its own range of rows, and takes no part in zooming. */
function rowChart(axis, { closeUp, keys, describe, yAxis, yScale, series, columns, hooks, ...options }) {
  const readout = element("span.readout");
  const showBucket = plot => {
    const bucket = axis.points[plot.cursor.idx]?.bucket;
    readout.textContent = bucket === undefined ? "" : [bucketName(axis, bucket), describe(bucket, plot)].filter(Boolean).join(" · ");
  };
  const xs = axis.points.map(point => point.x);
  const range = (_, min, max) => xs[0] === xs.at(-1) || (min <= xs[0] && max >= xs.at(-1)) ? axis.range : [min, max];
  return chart({
    ...options,
    padding: [8, axis.labels ? 50 : 30, 0, 0],
    tzDate: seconds => uPlot.tzDate(new Date(1000 * seconds), "Etc/UTC"),
    cursor: { show: !closeUp, y: false, points: { show: false } },
    scales: { x: { time: axis.isTimed, range: closeUp ?? range }, y: yScale },
    axes: [rowTicks(axis), { ...axisStyle, ...yAxis }],
    series: [{}, ...series],
    hooks: { ...hooks, setCursor: [showBucket], setScale: [(plot, key) => key === "x" && rowPlots.includes(plot) && zoomTogether(plot)] },
  }, [xs, ...columns.map(column => axis.points.map(point => column[point.bucket] ?? null))], keys && legend(keys, readout),
  plot => closeUp || queueMicrotask(() => rowPlots.push(plot)));
}

/** Fills the plot's area behind or over the series, without spilling on to the axes. */
function paint(plot, draw) {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  draw(ctx, bbox);
  ctx.restore();
}

/** At least a pixel wide, so that one bad row in millions still shows. */
function fillBucket(plot, axis, bucket, top, height) {
  const [left, right] = [axis.starts[bucket] - axis.margin, axis.ends[bucket] + axis.margin].map(x => Math.round(plot.valToPos(x, "x", true)));
  plot.ctx.fillRect(left, top, Math.max(right - left, 1), height);
}

const tint = (colour, strength) => `rgb(${[1, 3, 5].map(at => 255 - strength * (255 - parseInt(colour.slice(at, at + 2), 16)))})`;

/** One row in ten is plain to see, while the false alarms that every long bucket has stay faint. */
const shareStrength = percent => Math.sqrt(Math.abs(percent) / 100);

/** A line cannot show a value that has no neighbour, so that one gets a dot. */
function loneValues(plot, index, isSparse) {
  const values = plot.data[index];
  return isSparse ? null : [...values.keys()].filter(i => values[i] !== null && (values[i - 1] ?? null) === null && (values[i + 1] ?? null) === null);
}

function valueTicks(isLog) {
  const exact = value => value === null ? "" : number(value, 12);
  return {
    space: 26,
    size: (_, labels) => Math.max(48, 14 + 7.5 * Math.max(0, ...(labels ?? []).map(label => label.length))),
    values: (_, values) => values.map(exact),
    ...isLog && { filter: (_, values) => values, splits: (_, __, min, max) => decades(min, max) },
  };
}

function decades(min, max) {
  const [first, last] = [Math.ceil(Math.log10(min)), Math.floor(Math.log10(max))];
  const stride = Math.ceil((last - first + 1) / 7);
  return Array.from({ length: last - first + 1 }, (_, i) => first + i).filter(power => power % stride === 0).map(power => Number(`1e${power}`));
}

/**
 * Lines are { label, colour, trace, width, dash, fill }. A reduced trace is drawn as the band between its buckets' extremes.
 * Shares shade the buckets with faults. With a floor the scale is logarithmic, and smaller values are drawn at the floor.
 */
function lineChart(axis, lines, { height = 190, shares, floor, range, closeUp } = {}) {
  const [series, columns, bands] = [[], [], []];
  for (const { colour, trace, width = 1.25, dash, fill } of lines) {
    const edges = trace.high ? [trace.high, trace.low] : [trace.low];
    if (trace.high) bands.push({ series: [series.length + 1, series.length + 2], fill: fill ?? `${colour}99` });
    for (const edge of edges) {
      const points = fill || dash || axis.rows === 1 ? { show: false } : { size: 4, width: 0, fill: colour, space: 12, filter: loneValues };
      series.push({ stroke: colour, width: trace.high ? Math.min(width, 1) : width, dash, points });
      columns.push(floor ? edge.map(value => value === null ? null : Math.max(value, floor)) : edge);
    }
  }

  const shade = plot => paint(plot, (ctx, box) => shares?.forEach((percent, bucket) => {
    if (percent === 0) return;
    ctx.fillStyle = tint(colours.shade, shareStrength(percent));
    fillBucket(plot, axis, bucket, box.top, box.height);
  }));
  const reading = ({ low, high }, i) => high && high[i] !== low[i] ? `${number(low[i], 5)} to ${number(high[i], 5)}` : number(low[i], 5);
  const named = lines.filter(line => line.label);
  return rowChart(axis, {
    height, series, columns, bands, closeUp,
    keys: !closeUp && [...named.map(line => [line.label, line.fill ?? line.colour]), ...shares ? [["blamed", colours.shade]] : []],
    describe: bucket => named.filter(line => !line.fill && !line.dash).map(line => `${line.label} ${reading(line.trace, bucket)}`).join(", "),
    yAxis: valueTicks(floor),
    yScale: floor ? { distr: 3, range: (_, min, max) => [Math.min(min ?? 1, 0.5), 1.5 * Math.max(max ?? 1, 2)] } : range ? { range } : {},
    hooks: { drawClear: [shade] },
  });
}

const level = (axis, value) => ({ low: axis.starts.map(() => value) });

/** Lanes are { name, values, colour(value), describe(value) }, with one value a bucket. */
function mapChart(axis, lanes, keys) {
  const names = lanes.map(lane => shorten(lane.name, 32));
  const draw = plot => paint(plot, (ctx, box) => lanes.forEach((lane, row) => {
    const [top, height] = [box.top + (row + 0.1) * box.height / lanes.length, 0.8 * box.height / lanes.length];
    ctx.fillStyle = "#f6f8fa";
    ctx.fillRect(box.left, top, box.width, height);

    // The strongest last, so that a neighbour in the same pixel cannot hide it.
    for (const bucket of [...lane.values.keys()].filter(i => lane.values[i]).sort((a, b) => Math.abs(lane.values[a]) - Math.abs(lane.values[b]))) {
      ctx.fillStyle = lane.colour(lane.values[bucket]);
      fillBucket(plot, axis, bucket, top, height);
    }
  }));
  const describe = (bucket, plot) => {
    const lane = lanes[Math.floor(plot.posToVal(plot.cursor.top, "y"))];
    return lane && `${lane.name}: ${lane.describe(lane.values[bucket])}`;
  };
  return rowChart(axis, {
    keys, describe,
    height: 48 + 22 * lanes.length,
    series: [{ paths: () => null, points: { show: false } }],
    columns: [level(axis, 0).low],
    yScale: { dir: -1, range: [0, lanes.length] },
    yAxis: {
      stroke: colours.ink, grid: { show: false }, size: 16 + 7.5 * Math.max(...names.map(name => name.length)),
      splits: () => lanes.map((_, row) => row + 0.5), values: () => names, space: 1,
    },
    hooks: { draw: [draw] },
  });
}

// Numbers, times and lists as a person would write them.

function number(value, digits = 4) {
  if (value === null || value === undefined) return "–";
  const size = Math.abs(value);
  const text = size !== 0 && (size < 1e-4 || size >= 1e12) ? value.toExponential(1)
    : (value + 0).toLocaleString("en-US", size >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits });
  return text.replace(/^-/, "−");
}

const signed = (value, digits = 3) => (value > 0 ? "+" : "") + number(value, digits);

const count = (amount, noun) => `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;

const shorten = (text, longest) => text.length > longest ? `${text.slice(0, longest / 2)}…${text.slice(1 - longest / 2)}` : text;

function share(part, whole) {
  const percent = 100 * part / Math.max(1, whole);
  return percent > 0 && percent < 0.1 ? "<0.1%" : percent > 99.9 && percent < 100 ? ">99.9%" : `${+percent.toFixed(1)}%`;
}

function duration(seconds) {
  const [size, unit] = [[86400, "days"], [3600, "h"], [60, "min"]].find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  return `${number(seconds / size, 2)} ${unit}`;
}

/** A row's time, label or number. Seconds that are zero are left out. */
const moment = (axis, name) => axis.isNumbered ? `row ${name}` : name.replace(/^(\d{4}-\d\d-\d\d \d\d:\d\d):00(?=$|[+-])/, "$1");

function length(axis, period) {
  const rows = count(period.rows, "row");
  return axis.isTimed && period.to > period.from ? `${duration((period.to - period.from) * period.rows / (period.rows - 1))} (${rows})` : rows;
}

function list(excerpt, describe = item => item) {
  const rest = excerpt.total - excerpt.items.length;
  return excerpt.items.map(describe).join(", ") + (rest > 0 ? ` and ${number(rest)} more` : "");
}

// What all parts of the page share. The user's words reach the page only through `element` and `plotText`.

const BLUE = "#0072b2";
const ACCENT = "#d55e00";
const ALLOWED = "#009e73";
const FAINT = "#c3c9d0";
// Viridis without its palest end, which suits colour-blind readers.
const RAMP = ["#440154", "#482475", "#414487", "#355f8d", "#2a788e", "#21918c", "#22a884", "#44bf70", "#7ad151", "#bddf26"];
const ROLES = { minimize: "minimise", maximize: "maximise", variable: "variable", constraint: "constraint", output: "output" };
// What is said of a single design that is not in the foreground, by its standing.
const STANDINGS = {
  "failed designs": "failed",
  "infeasible designs": "infeasible",
  "outside the problem": "outside the problem",
  "other feasible designs": "not on the front",
};
const STAR = { symbol: "star", size: 19, color: ACCENT, line: { color: "white", width: 1 } };

const byId = (id) => document.getElementById(id);
const isObjective = (column) => column.role === "minimize" || column.role === "maximize";
const partsOf = ({ columns }, { name }) => columns.filter(({ group }) => group === name);
const counted = (count) => count.toLocaleString("en");
const listed = (names) => new Intl.ListFormat("en-GB").format(names);
const clamp = (share) => Math.min(Math.max(share, 0), 1);

/** A new element. Children that are strings become text, never markup. */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Text for plotly, which reads tags, entities and TeX in every label. */
function plotText(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("$", "&#36;");
}

function formatNumber(value, digits = 5) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "" : value > 0 ? "∞" : "-∞";
  const size = Math.abs(value);
  if (size >= 10 ** digits && size < 1e9) return counted(Math.round(value));
  if (size !== 0 && (size < 1e-4 || size >= 1e9)) return value.toExponential(digits - 1).replace(/\.?0+e/, "e");
  const rounded = Number(value.toPrecision(digits));
  return String(rounded).replace(/(?<![.\d])\d{4,}/, (whole) => counted(Number(whole)));
}

/** A number in the unit that a column is shown in, with or without the symbol. */
function inUnit({ unit }, value) {
  if (unit.factor === 1 || !Number.isFinite(value)) return value;
  return Math.min(Math.max(Number((value / unit.factor).toPrecision(15)), -Number.MAX_VALUE), Number.MAX_VALUE);
}
const withUnit = ({ unit }, text) => (text && unit.symbol ? `${text}\u00a0${unit.symbol}` : text);
const formatAmount = (column, value, digits) => withUnit(column, formatNumber(inUnit(column, value), digits));

/** A value for a place where the unit stands nearby. */
function formatBare(column, value, digits = column.digits) {
  if (column.levels) return column.levels[value] ?? "";
  const isCount = column.whole && column.unit.factor === 1 && Number.isFinite(value);
  return isCount ? counted(value) : formatNumber(inUnit(column, value), digits);
}

const formatValue = (column, value) => withUnit(column, formatBare(column, value));
/** A design's value, with its standard error if it is an estimate. The error has two digits, and the value as many places. */
function formatEstimate(column, row) {
  const [value, error] = [column.values[row], Number(column.errors?.[row])];
  if (!(error > 0)) return formatBare(column, value);
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(error)) + 2;
  return `${formatBare(column, value, Math.min(Math.max(digits, 1), 12))}\u00a0±\u00a0${formatNumber(inUnit(column, error), 2)}`;
}
const formatRange = (column, low, high, digits) => `${formatNumber(inUnit(column, low), digits)} to ${formatAmount(column, high, digits)}`;
/** What stands under a column's name. */
const caption = (column) => [ROLES[column.role], column.unit?.symbol].filter(Boolean).join(", ");
const titleOf = ({ name, unit }) => (unit.symbol ? `${name} (${unit.symbol})` : name);

/** Adds to a column the ends of its range, and as many digits as tell its values apart. */
function prepare(column) {
  column.values = column.values.map(Number);
  const finite = column.values.filter(Number.isFinite);
  [column.low, column.high] = column.span;
  column.whole = finite.length > 0 && finite.every((value) => Number.isInteger(value) && Math.abs(value) < 1e12);
  const size = Math.max(Math.abs(column.low), Math.abs(column.high));
  const shared = Math.floor(Math.log10(size / (column.high - column.low)));
  column.digits = shared < 12 ? Math.max(5, shared + 3) : 5;
}

/** Where a value lies from 0 to 1 in a column's range, or in another. */
function shareOf(column, value, low = column.low, high = column.high) {
  if (low === high) return Number.isNaN(value) ? NaN : 0.5;
  return column.log ? (Math.log(value) - Math.log(low)) / (Math.log(high) - Math.log(low)) : (value - low) / (high - low);
}

function valueAt(column, share) {
  const { low, high } = column;
  return column.log ? low ** (1 - share) * high ** share : low + share * (high - low);
}

/** At most `most` evenly spaced entries, with the first and the last. */
function sample(list, most) {
  if (list.length <= most) return list;
  return Array.from({ length: most }, (_, place) => list[Math.round((place * (list.length - 1)) / (most - 1))]);
}

/** A list in as few even pieces as can be of at most `most` entries. Each begins with the last `shared` of the one before. */
function pieces(list, most, shared = 0) {
  const count = Math.max(Math.ceil((list.length - shared) / (most - shared)), 1);
  const size = Math.ceil((list.length - shared) / count);
  return Array.from({ length: count }, (_, place) => list.slice(place * size, (place + 1) * size + shared));
}

/** The colour of a design by its value in a column. */
const shadeOf = (column, row) => RAMP[Math.round((RAMP.length - 1) * (clamp(shareOf(column, column.values[row])) || 0))];

/** What is drawn anew when the page gets another width, as it does on paper. */
const sizedViews = [];

function drawAtEachWidth(draw) {
  sizedViews.push(draw);
  draw();
}

// In pixels: what both A4 and US Letter have room for.
const PAPER_WIDTH = 700;
const isOnPaper = () => Boolean(document.body.style.width);

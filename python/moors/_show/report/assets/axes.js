// Axes and plots. We place the ticks, since plotly's own overprint on short and on logarithmic axes.

const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1d2630" };
// In pixels: the least room for a tick, the gap between two labels, and what an axis loses to the one across it.
const [TICK_PITCH, LABEL_GAP, MARGINS] = [36, 14, 130];

const ruler = Object.assign(element("canvas").getContext("2d"), { font: `${FONT.size}px ${FONT.family}` });
const textWidth = (text) => ruler.measureText(text).width;
const tickText = (column, value) => formatBare(column, value, 15);

/** At most `most` round values within a range. */
function roundValues(column, [low, high], most) {
  if (column.levels) return sample([...column.levels.keys()], Math.max(most, 2));
  if (!(high > low)) return [low];
  const within = (value) => Math.abs(shareOf(column, value, low, high) - 0.5) <= 0.500001 && Number.isFinite(value / column.unit.factor);
  if (column.log && high > 4 * low) {
    const [first, last] = [low, high].map((end) => Math.floor(Math.log10(end)));
    const powers = Array.from({ length: last - first + 1 }, (_, place) => Number(`1e${first + place}`));
    const sets = [[1, 2, 5], [1, 3], [1]].map((leads) => powers.flatMap((power) => leads.map((lead) => lead * power)).filter(within));
    const stride = Math.ceil(sets[2].length / most);
    return sets.find(({ length }) => length <= most) ?? sets[2].filter((_, place) => place % stride === 0);
  }
  const power = Math.max(10 ** Math.floor(Math.log10((high - low) / most)), column.whole ? 1 : 0);
  const multiples = (step) => Array.from({ length: most + 1 }, (_, count) => (Math.ceil(low / step) + count) * step).filter(within);
  return [1, 2, 5, 10, 20].map((times) => multiples(times * power)).find(({ length }) => length <= most) ?? [];
}

/** The most round values whose labels stand clear of each other, and reach at most `overhang` beyond the axis. */
function clearValues(column, range, pixels, room, overhang = Infinity) {
  const spaced = (value) => ({ value, at: pixels * shareOf(column, value, ...range), half: room(tickText(column, value)) / 2 });
  for (let most = Math.min(Math.max(Math.floor(pixels / TICK_PITCH), 4), 9); ; most--) {
    const ticks = roundValues(column, range, most).map(spaced).filter(({ at, half }) => half - Math.min(at, pixels - at) <= overhang);
    const isClear = ticks.every(({ at, half }, place) => !place || at - ticks[place - 1].at >= half + ticks[place - 1].half);
    if (isClear || most === 1) return ticks.map(({ value }) => value);
  }
}

/** A range with a margin, around the values that an axis can show. */
function rangeAround(column, values, margin = 0.05) {
  const shown = values.filter((value) => Math.abs(value) <= 1e301 && (value > 0 || !column.log));
  const [low, high] = shown.length ? [Math.min(...shown), Math.max(...shown)] : (column.span ?? [0, 1]);
  if (column.log) return [low, high].map((end, side) => end * (high > low ? high ** margin / low ** margin : 1.05) ** (side ? 1 : -1));
  const reach = margin * (high - low || Math.abs(low) || 1);
  return [low - reach, high + reach];
}

function plotAxis(title, tickvals, texts, more) {
  const look = { gridcolor: "#eef0f3", linecolor: "#8b949e", showline: true, zeroline: false, automargin: true, tickangle: 0 };
  return { title: { text: plotText(title), standoff: 10 }, tickmode: "array", tickvals, ticktext: texts.map(plotText), ...look, ...more };
}

/** `ticksIn` gives the values that get a tick in any range. */
function columnAxis(column, range, ticksIn, { name = titleOf(column), ...more }) {
  const scale = column.log ? { type: "log", range: range.map(Math.log10) } : { type: "linear", range: [...range] };
  const ticks = (ends) => {
    const tickvals = ticksIn(ends.map((end) => (column.log ? 10 ** end : end)));
    return { tickvals, ticktext: tickvals.map((value) => plotText(tickText(column, value))) };
  };
  return plotAxis(name, [], [], { ...scale, ...ticks(scale.range), uirevision: `${name} ${range}`, ticksWithin: ticks, ...more });
}

const uprightTicks = (column, range, pixels) =>
  column.levels ? roundValues(column, range, Math.floor(pixels / 18)) : clearValues(column, range, pixels, () => 24);

/** An axis up a plot, of about so many pixels. */
const axisUp = (column, range, pixels, more = {}) => columnAxis(column, range, (ends) => uprightTicks(column, ends, pixels), more);

/** One across a plot. The names of a choice's values stand upright if they do not fit side by side. */
function axisAcross(column, range, pixels, { overhang, ...more } = {}) {
  const room = (text) => textWidth(text) + LABEL_GAP;
  if (!column.levels) return columnAxis(column, range, (ends) => clearValues(column, ends, pixels, room, overhang), more);
  const fits = column.levels.every((level) => room(level) <= pixels / column.levels.length);
  return columnAxis(column, range, (ends) => uprightTicks(column, ends, pixels), { tickangle: fits ? 0 : -90, ...more });
}

/** An axis of plain numbers. */
const plainColumn = (name, more) => ({ name, unit: { symbol: "", factor: 1 }, ...more });

/** A dashed line for each limit of the columns across and up a plot, which has these ranges. */
function limitLines(across, up, [x, y]) {
  const look = { name: "limit", mode: "lines", line: { color: ALLOWED, width: 1.5, dash: "dash" }, hoverinfo: "skip" };
  const within = ({ limits }, [low, high]) => limits.filter((limit) => limit >= low && limit <= high);
  const lines = [...within(across, x).map((at) => ({ x: [at, at], y })), ...within(up, y).map((at) => ({ x, y: [at, at] }))];
  return lines.map((line, place) => ({ ...look, ...line, showlegend: !place }));
}

/** Draws into an element at the size that this has now. */
function drawPlot(plot, traces, layout, options) {
  const hoverlabel = { bgcolor: "white", bordercolor: FAINT, font: FONT, align: "left" };
  const look = { font: FONT, hoverlabel, margin: { l: 60, r: 24, t: 12, b: 45 }, hovermode: "closest", showlegend: false };
  const size = { width: plot.clientWidth, height: plot.clientHeight };
  const isNew = !plot.layout;
  Plotly.react(plot, traces, { ...look, ...size, ...layout }, { displayModeBar: false, showTips: false, doubleClick: "reset", ...options });
  if (isNew) plot.on("plotly_relayout", () => setTimeout(followZoom, 0, plot));
  followZoom(plot);
}

/** Gives each axis the ticks of the range that the reader has zoomed to. */
function followZoom(plot) {
  const changes = Object.entries(plot.layout).flatMap(([name, axis]) => {
    const ticks = axis?.ticksWithin?.(axis.range);
    if (!ticks || `${ticks.tickvals}` === `${axis.tickvals}`) return [];
    return [[`${name}.tickvals`, ticks.tickvals], [`${name}.ticktext`, ticks.ticktext]];
  });
  if (changes.length) Plotly.relayout(plot, Object.fromEntries(changes));
}

/** Chooses a design that is clicked. It waits for plotly's own handler, since drawing anew takes away what that uses. */
function chooseOnClick(plot, selection) {
  plot.on("plotly_click", ({ points: [point] }) => setTimeout(() => selection.choose(point.customdata ?? point.data.meta)));
}

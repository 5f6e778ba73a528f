// Vectors as lines along their elements, mixtures as shares, and subsets as the values that they hold.

const MOST_PROFILES = 12;
const MOST_PROFILE_DESIGNS = 40;
const MOST_MEMBERS = 30;
const PART_COLOURS = ["#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#882255", "#999933", "#222222", "#8c510a"];

/** Of the parts that any of the designs has, the places of those with the greatest amounts, in their own order. */
function leadingParts(parts, rows, most) {
  const amounts = parts.map(({ values }) => rows.reduce((sum, row) => sum + (values[row] || 0), 0));
  const used = [...parts.keys()].filter((part) => amounts[part]);
  return used.sort((a, b) => amounts[b] - amounts[a]).slice(0, most).sort((a, b) => a - b);
}

function lineFigure({ name }, parts, rows, { colour, chosen }) {
  const trace = (row, line, more) => ({
    y: parts.map(({ values }) => values[row]),
    text: parts.map((column) => plotText(`${column.name}: ${formatValue(column, column.values[row])}`)),
    meta: row,
    mode: "lines",
    hoverinfo: "text",
    line,
    ...more,
  });
  const shade = (row) => RAMP[Math.round((RAMP.length - 1) * (clamp(shareOf(colour, colour.values[row])) || 0))];
  const traces = [
    ...rows.map((row) => trace(row, { color: shade(row), width: 1 }, { opacity: 0.55 })),
    trace(chosen, { color: ACCENT, width: 3 }, { mode: parts.length <= 30 ? "lines+markers" : "lines" }),
  ];
  const axis = { ...parts[0], name };
  const yaxis = plotAxis(axisName(axis), { type: axis.log ? "log" : "linear", ...plotTicks(axis) });
  return [traces, { xaxis: plotAxis("element", parts.length < 12 ? { dtick: 1 } : {}), yaxis }];
}

/** An axis on which the designs stand side by side, and a frame around the chosen one. */
function sideBySide(rows, leading, chosen) {
  const tickvals = sample([...rows.keys()], 7);
  const ticktext = tickvals.map((place) => plotText(formatBare(leading, leading.values[rows[place]], 4)));
  const margin = Math.max(0.6, 3 - rows.length / 2);
  const range = [-margin, rows.length - 1 + margin];
  const title = `designs by ${leading.name}${leading.unit.symbol ? ` (${leading.unit.symbol})` : ""}`;
  const place = rows.indexOf(chosen);
  const frame = { type: "rect", x0: place - 0.5, x1: place + 0.5, yref: "paper", y0: 0, y1: 1, line: { color: ACCENT, width: 2 } };
  // Left to choose the angle, plotly turns crowded labels, which moves the margins, and then turns them back without end.
  const ticks = { tickmode: "array", tickvals, ticktext, tickangle: -45 };
  return { xaxis: plotAxis(title, { ...ticks, range, showgrid: false }), shapes: [frame] };
}

function sharesFigure({ name, labels }, parts, rows, { chosen }, leading) {
  const named = leadingParts(parts, rows, PART_COLOURS.length);
  const bar = (label, y, color) => ({ type: "bar", name: plotText(label), y, customdata: rows, marker: { color }, hovertemplate: "%{y:.5~g}" });
  const traces = named.map((part, place) => bar(labels[part], rows.map((row) => parts[part].values[row]), PART_COLOURS[place]));
  const rest = rows.map((row) => parts.reduce((sum, { values }, part) => sum + (named.includes(part) ? 0 : values[row] || 0), 0));
  if (rest.some(Boolean)) traces.push(bar("others", rest, FAINT));
  const yaxis = plotAxis(axisName({ ...parts[0], name }), plotTicks(parts[0]));
  return [traces, { ...sideBySide(rows, leading, chosen), yaxis, barmode: "stack", bargap: 0.12, showlegend: true }];
}

function membersFigure({ name, labels }, parts, rows, { chosen }, leading) {
  const named = leadingParts(parts, rows, MOST_MEMBERS);
  const marks = rows.flatMap((row, x) => named.flatMap((part, y) => (parts[part].values[row] ? [{ x, y, row, part }] : [])));
  const trace = {
    x: marks.map(({ x }) => x),
    y: marks.map(({ y }) => y),
    customdata: marks.map(({ row }) => row),
    text: marks.map(({ part }) => plotText(labels[part])),
    mode: "markers",
    hoverinfo: "text",
    marker: { symbol: "square", size: 7, color: marks.map(({ row }) => (row === chosen ? ACCENT : BLUE)) },
  };
  const used = leadingParts(parts, rows, parts.length).length;
  const title = used > named.length ? `${name} (the commonest ${named.length} of ${counted(used)})` : name;
  const ticks = { tickmode: "array", tickvals: [...named.keys()], ticktext: named.map((part) => plotText(labels[part])) };
  const yaxis = plotAxis(title, { ...ticks, tickfont: { size: named.length > 18 ? 8 : 11 }, range: [named.length - 0.4, -0.6] });
  return [[trace], { ...sideBySide(rows, leading, chosen), yaxis }];
}

function showProfiles(data, selection) {
  byId("profiles").hidden = false;
  const leading = data.columns.find(({ values }) => values.some(Number.isFinite));
  const profiles = data.profiles.slice(0, MOST_PROFILES);
  const plots = profiles.map(() => element("div"));
  byId("profile-plots").append(...plots);
  selection.watch(() => {
    const byLeading = (a, b) => leading.values[a] - leading.values[b];
    const some = sample(selection.shown.toSorted(byLeading), MOST_PROFILE_DESIGNS);
    const rows = [...new Set([...some, selection.chosen])].sort(byLeading);
    profiles.forEach((profile, place) => {
      const figure = { line: lineFigure, shares: sharesFigure, members: membersFigure }[profile.form];
      const [traces, layout] = figure(profile, partsOf(data, profile), rows, selection, leading);
      Plotly.react(plots[place], traces, plotLayout(layout), PLOT_OPTIONS);
    });
  });
  for (const plot of plots) {
    plot.on("plotly_click", ({ points: [point] }) => setTimeout(() => selection.choose(point.customdata ?? point.data.meta)));
  }
}

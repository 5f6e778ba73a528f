// Vectors as lines along their elements, mixtures as shares, and subsets as the values that they hold.

const MOST_PROFILES = 12;
const MOST_PROFILE_DESIGNS = 40;
const MOST_MEMBERS = 30;
// Of the axes, in pixels.
const PROFILE_HEIGHT = 230;
const PART_COLOURS = ["#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#882255", "#999933", "#222222", "#8c510a"];

/** Of the parts that any of the designs has, the places of those with the greatest amounts, in their own order. */
function leadingParts(parts, rows, most) {
  const amounts = parts.map(({ values }) => rows.reduce((sum, row) => sum + (values[row] || 0), 0));
  const used = [...parts.keys()].filter((part) => amounts[part]);
  return used.sort((a, b) => amounts[b] - amounts[a]).slice(0, most).sort((a, b) => a - b);
}

function lineFigure({ name }, parts, rows, { colour, chosen }, _, plot) {
  const trace = (row, line, more) => ({
    y: parts.map(({ values }) => values[row]),
    text: parts.map((column) => plotText(`${column.name}: ${formatValue(column, column.values[row])}`)),
    meta: row,
    mode: "lines",
    hoverinfo: "text",
    line,
    ...more,
  });
  const traces = [
    ...rows.map((row) => trace(row, { color: shadeOf(colour, row), width: 1 }, { opacity: 0.55 })),
    trace(chosen, { color: ACCENT, width: 3 }, { mode: parts.length <= 30 ? "lines+markers" : "lines" }),
  ];
  const [axis, places] = [{ ...parts[0], name }, plainColumn("element", { whole: true })];
  const yaxis = axisUp(axis, rangeAround(axis, traces.flatMap(({ y }) => rangeAround(axis, y, 0))), PROFILE_HEIGHT);
  return [traces, { xaxis: axisAcross(places, rangeAround(places, [0, parts.length - 1], 0.02), plot.clientWidth - MARGINS), yaxis }];
}

/** An axis on which the designs stand side by side, and a frame around the chosen one. */
function sideBySide(rows, leading, chosen) {
  const tickvals = sample([...rows.keys()], 7);
  const ticktext = tickvals.map((place) => formatBare(leading, leading.values[rows[place]], 4));
  const margin = Math.max(0.6, 3 - rows.length / 2);
  const range = [-margin, rows.length - 1 + margin];
  const title = `designs by ${titleOf(leading)}`;
  const place = rows.indexOf(chosen);
  const frame = { type: "rect", x0: place - 0.5, x1: place + 0.5, yref: "paper", y0: 0, y1: 1, line: { color: ACCENT, width: 2 } };
  return { xaxis: plotAxis(title, tickvals, ticktext, { tickangle: -45, range, showgrid: false }), shapes: [frame] };
}

function sharesFigure({ name, labels }, parts, rows, { chosen }, leading) {
  const named = leadingParts(parts, rows, PART_COLOURS.length);
  const bar = (label, y, color) => ({ type: "bar", name: plotText(label), y, customdata: rows, marker: { color }, hovertemplate: "%{y:.5~g}" });
  const traces = named.map((part, place) => bar(labels[part], rows.map((row) => parts[part].values[row]), PART_COLOURS[place]));
  const rest = rows.map((row) => parts.reduce((sum, { values }, part) => sum + (named.includes(part) ? 0 : values[row] || 0), 0));
  if (rest.some(Boolean)) traces.push(bar("others", rest, FAINT));
  const total = Math.max(...rows.map((_, place) => traces.reduce((sum, { y }) => sum + (y[place] || 0), 0)));
  const yaxis = axisUp({ ...parts[0], name }, [0, 1.05 * total || 1], PROFILE_HEIGHT);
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
  const yaxis = plotAxis(title, [...named.keys()], named.map((part) => labels[part]), { tickfont: { size: named.length > 18 ? 8 : 11 }, range: [named.length - 0.4, -0.6] });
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
      drawPlot(plots[place], ...figure(profile, partsOf(data, profile), rows, selection, leading, plots[place]));
    });
  });
  for (const plot of plots) chooseOnClick(plot, selection);
}

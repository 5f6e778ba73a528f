// What drives each objective: a model's accuracy, each variable's importance, and slices through the chosen design.

/** The pixels that an upright label needs, with the share of a panel that goes to gaps and margins. */
const LABEL_PITCH = 24;

function importanceTable({ importance }) {
  const line = ([name, share]) => {
    const bar = element("div", { className: "bar" }, element("span", { style: `width: ${100 * share}%` }));
    return element("tr", {}, ...[name, bar, share.toFixed(2)].map((content) => element("td", {}, content)));
  };
  return element("table", {}, ...importance.map(line));
}

/** The place, among the designs that have slices, of the one whose objectives are nearest to those of `row`. */
function nearestSliced(data, row) {
  const { rows } = data.drivers;
  if (rows.includes(row)) return rows.indexOf(row);
  const gap = (column, other) => (shareOf(column, column.values[other]) - shareOf(column, column.values[row])) ** 2;
  const gaps = rows.map((other) => data.columns.filter(isObjective).reduce((sum, column) => sum + gap(column, other), 0));
  return Math.max(gaps.indexOf(Math.min(...gaps)), 0);
}

function drawSlices(plot, data, objective, place) {
  const { rows, sweeps } = data.drivers;
  const named = (wanted) => data.columns.find(({ name }) => name === wanted);
  const yaxis = plotAxis(axisName(named(objective.name)), plotTicks(named(objective.name)));
  const layout = plotLayout({ grid: { rows: 1, columns: sweeps.length, xgap: 0.2 }, yaxis, dragmode: false });
  const mostLevels = Math.max(2, Math.floor(plot.clientWidth / sweeps.length / LABEL_PITCH));
  const traces = sweeps.flatMap(({ name, values: x }, index) => {
    const [column, number] = [named(name), index ? index + 1 : ""];
    const upright = column.levels ? { tickangle: -90, tickfont: { size: 10 } } : {};
    layout[`xaxis${number}`] = plotAxis(axisName(column), { type: column.log ? "log" : "linear", nticks: 4, ...plotTicks(column, mostLevels), ...upright });
    const y = objective.slices[index].means[place].map((mean) => objective.origin + objective.unit * mean);
    const reach = objective.slices[index].deviations[place].map((deviation) => 2 * objective.unit * deviation);
    const edge = (sign, more) => ({ x, y: y.map((mean, at) => mean + sign * reach[at]), mode: "lines", line: { width: 0 }, hoverinfo: "skip", ...more });
    const mean = { x, y, line: { color: BLUE }, marker: { color: BLUE }, hovertemplate: "%{y:.4~g} at %{x}<extra></extra>" };
    const curve = column.bounds
      ? [edge(-1), edge(1, { fill: "tonexty", fillcolor: `${BLUE}2e` }), { ...mean, mode: "lines" }]
      : [{ ...mean, mode: "markers", error_y: { array: reach, color: BLUE, thickness: 1, width: 0 } }];
    const own = { x: [column.values[rows[place]]], y: [named(objective.name).values[rows[place]]], mode: "markers", marker: { ...STAR, size: 14 }, hoverinfo: "skip" };
    return [...curve, own].map((trace) => ({ ...trace, xaxis: `x${number}` }));
  });
  Plotly.react(plot, traces, layout, PLOT_OPTIONS);
}

function showDrivers(data, selection) {
  byId("drivers").hidden = !data.drivers;
  if (!data.drivers) return;
  const { refusal, objectives, sweeps, rows, size } = data.drivers;
  const note = byId("drivers-note");
  if (refusal) {
    note.textContent = `There is no model: ${refusal}.`;
    return;
  }
  const plots = new Map();
  for (const objective of objectives) {
    const head = element("h3", {}, objective.name, element("small", {}, ` model accuracy (R²) ${objective.accuracy}`));
    const body = objective.doubt ? element("p", { className: "none" }, `Not explained. ${objective.doubt}`) : importanceTable(objective);
    const line = element("div", { className: "driver" }, element("div", {}, head, body));
    if (!objective.doubt && sweeps.length) plots.set(objective, line.appendChild(element("div", { className: "slices" })));
    byId("driver-list").append(line);
  }
  let drawn;
  selection.watch(() => {
    const place = nearestSliced(data, selection.chosen);
    if (place !== drawn) plots.forEach((plot, objective) => drawSlices(plot, data, objective, place));
    drawn = place;
    const which = rows[place] === selection.chosen ? "" : ", the nearest to the chosen one that this page has them for";
    byId("drivers-through").textContent = plots.size ? `Slices through design ${data.rows[rows[place]]}${which}` : "";
  });
  const more = data.columns.filter(isObjective).length > objectives.length ? ` Only the first ${objectives.length} objectives are modelled.` : "";
  note.textContent =
    `From a model of ${counted(size)} designs, whose accuracy is 1 if it is exact across the bounds. A bar is the share of the objective's ` +
    `variance in which a variable has a part. In a slice one variable moves, whatever the constraints, and the band is two standard deviations.${more}`;
}

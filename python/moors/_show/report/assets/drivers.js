// What drives the objectives and the constraints: a model's accuracy, each variable's importance, and slices through the chosen design.

// In pixels: the least width of a slice, and the gap between two.
const [SLICE_WIDTH, SLICE_GAP] = [140, 44];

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

/** A title that is no wider than so many pixels. */
function shortTitle(column, pixels) {
  let name = column.name;
  while (name.length > 4 && textWidth(titleOf({ ...column, name })) > pixels) name = `${name.slice(0, -2)}…`;
  return titleOf({ ...column, name });
}

/** As many slices side by side as fit, and the others below them. */
function drawSlices(holder, data, output, place) {
  const { rows, sweeps } = data.drivers;
  const slices = sweeps.map(({ name, values }, index) => {
    const y = output.slices[index].means[place].map((mean) => output.origin + output.step * mean);
    const reach = output.slices[index].deviations[place].map((deviation) => 2 * output.step * deviation);
    const [low, high] = [-1, 1].map((sign) => y.map((mean, at) => mean + sign * reach[at]));
    return { column: data.columns.find((column) => column.name === name), x: values, y, reach, low, high };
  });
  const own = Number(output.own[place]);
  const values = [own, ...slices.flatMap(({ low, high }) => [...low, ...high])];
  // A limit that is far off would flatten the slices.
  const limits = output.axis.limits.filter((limit) => Math.abs(limit - own) <= 3 * (Math.max(...values) - Math.min(...values)));
  const up = rangeAround(output.axis, [...values, ...limits], 0.08);
  const width = holder.clientWidth - MARGINS + SLICE_GAP;
  const lines = pieces(slices, Math.max(Math.floor(width / SLICE_WIDTH), 1));
  if (holder.children.length !== lines.length) {
    for (const plot of holder.children) Plotly.purge(plot);
    holder.replaceChildren(...lines.map(() => element("div", { className: "slices" })));
  }
  const pitch = width / lines[0].length;
  lines.forEach((line, number) => {
    const layout = { yaxis: axisUp(output.axis, up, 150, { name: shortTitle(output.axis, 150) }), dragmode: false };
    const traces = line.flatMap(({ column, x, y, reach, low, high }, index) => {
      const [suffix, start] = [index ? index + 1 : "", column.values[rows[place]]];
      const across = column.levels ? column.span : rangeAround(column, x, column.bounds ? 0.02 : 0.1);
      const domain = [index * pitch, (index + 1) * pitch - SLICE_GAP].map((end) => clamp(end / (width - SLICE_GAP)));
      const more = { domain, anchor: "y", name: shortTitle(column, 0.8 * pitch), overhang: SLICE_GAP / 2 + LABEL_GAP / 4 };
      layout[`xaxis${suffix}`] = axisAcross(column, across, pitch - SLICE_GAP, more);
      const edge = (ends, look) => ({ x, y: ends, mode: "lines", line: { width: 0 }, hoverinfo: "skip", ...look });
      const text = y.map((mean, at) => plotText(`${formatAmount(output.axis, mean, 4)} at ${formatValue(column, x[at])}`));
      const mean = { x, y, text, hoverinfo: "text", line: { color: BLUE }, marker: { color: BLUE } };
      const curve = column.bounds
        ? [edge(low), edge(high, { fill: "tonexty", fillcolor: `${BLUE}2e` }), { ...mean, mode: "lines" }]
        : [{ ...mean, mode: "markers", error_y: { array: reach, color: BLUE, thickness: 1, width: 0 } }];
      const star = { x: [start], y: [own], mode: "markers", marker: { ...STAR, size: 14 }, hoverinfo: "skip", cliponaxis: false };
      return [...curve, ...limitLines({ limits: [] }, output.axis, [across, up]), star].map((trace) => ({ ...trace, xaxis: `x${suffix}` }));
    });
    drawPlot(holder.children[number], traces, layout);
  });
}

function showDrivers(data, selection) {
  byId("drivers").hidden = false;
  const { refusal, outputs, sweeps, rows, size, omitted } = data.drivers;
  const note = byId("drivers-note");
  if (refusal) {
    note.textContent = `There is no model: ${refusal}.`;
    return;
  }
  const plots = new Map();
  for (const output of outputs) {
    const head = element("h3", {}, output.name, element("small", {}, ` ${output.role}; model accuracy (R²) ${output.accuracy}`));
    const body = output.doubt ? element("p", { className: "none" }, `Not explained. ${output.doubt}`) : importanceTable(output);
    const line = element("div", { className: "driver" }, element("div", {}, head, body, element("p", { className: "hint" }, output.unknown ?? "")));
    if (!output.doubt && sweeps.length) plots.set(output, line.appendChild(element("div")));
    byId("driver-list").append(line);
  }
  let drawn;
  selection.watch(() => {
    const place = nearestSliced(data, selection.chosen);
    const state = `${place} ${byId("driver-list").clientWidth}`;
    if (state !== drawn) plots.forEach((plot, output) => drawSlices(plot, data, output, place));
    drawn = state;
    const which = rows[place] === selection.chosen ? "" : ", the nearest to the chosen one that this page has them for";
    byId("drivers-through").textContent = plots.size ? `Slices through ${data.names[rows[place]].toLowerCase()}${which}` : "";
  });
  note.textContent =
    `From a model of ${counted(size)} designs, whose accuracy is 1 if it is exact across the bounds. A bar is the share of the output's ` +
    `variance in which a variable has a part. In a slice one variable moves, whatever the constraints, and the band is two standard deviations. ${omitted}`;
}

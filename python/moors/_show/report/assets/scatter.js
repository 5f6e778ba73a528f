// The scatter of any two columns. It is SVG, since WebGL is often missing on office and remote desktops.

const MOST_DOTS = 1200;
const MOST_ERROR_BARS = 60;
// The look of the designs that are not in the foreground, by their standing.
const BEHIND = {
  "failed designs": { symbol: "cross-thin", line: { color: "#222222", width: 1 } },
  "infeasible designs": { symbol: "x-thin", line: { color: "#cc79a7", width: 1.3 } },
  "outside the problem": { symbol: "square-open", color: "#6b7480" },
  "other feasible designs": { color: FAINT },
  "rest of the front": { color: "#9cc7e0" },
};

/** Rows that look like all of them: one for each cell of the finest grid that leaves few enough. */
function distinctDots(rows, across, up, most, ranges = [[], []]) {
  let kept = rows;
  for (let cells = 600; kept.length > most; cells = Math.floor(cells * 0.75)) {
    const cell = (column, row, range) => Math.round(cells * clamp(shareOf(column, column.values[row], ...range)));
    kept = [...new Map(kept.map((row) => [cell(across, row, ranges[0]) * 1000 + cell(up, row, ranges[1]), row])).values()];
  }
  return kept;
}

function colourBar(colour, pixels) {
  const values = uprightTicks(colour, [colour.low, colour.high], pixels);
  const ticks = { tickvals: values.map((value) => shareOf(colour, value)), ticktext: values.map((value) => plotText(tickText(colour, value))) };
  const colorbar = { title: { text: plotText(titleOf(colour)), side: "right" }, thickness: 10, len: 0.8, outlinewidth: 0, ...ticks };
  const colorscale = RAMP.map((shade, place) => [place / (RAMP.length - 1), shade]);
  return { colorscale, cmin: 0, cmax: 1, showscale: colour.low < colour.high, colorbar };
}

/** A shape over the part of the plot in which a design would meet the constraints that all of them break. */
function allowedShapes(across, up, ranges) {
  if (!across.allowed && !up.allowed) return [];
  const ends = ({ allowed }, range) => (allowed ?? range).map((end) => Math.min(Math.max(end, range[0]), range[1]));
  const [[x0, x1], [y0, y1]] = [ends(across, ranges[0]), ends(up, ranges[1])];
  const paint = { fillcolor: `${ALLOWED}26`, line: { color: ALLOWED, width: 1 } };
  return [{ type: "rect", x0, x1, y0, y1, layer: "below", name: "allowed", showlegend: true, ...paint }];
}

function showScatter(data, selection) {
  const { columns } = data;
  const plot = byId("scatter");
  const objectives = columns.filter(isObjective);
  const start = data.axes.map((wanted) => columns.find(({ name }) => name === wanted));
  for (const [id, column] of [["across", start[0]], ["up", start[1]], ["colour", selection.colour]]) {
    byId(id).append(...columns.map(({ name }) => element("option", {}, name)));
    byId(id).selectedIndex = columns.indexOf(column);
    byId(id).onchange = () => {
      selection.colour = columns[byId("colour").selectedIndex];
      selection.changed();
    };
  }
  const axes = () => ["across", "up"].map((id) => columns[byId(id).selectedIndex]);

  function draw() {
    const [across, up] = axes();
    const { colour, shown, all, chosen, hasEverything } = selection;
    const told = [...new Set([across, up, colour, ...objectives.slice(0, 6)])];
    const tip = (row) =>
      [`<b>${data.names[row]}</b>`, ...told.map((c) => plotText(`${c.name}: ${withUnit(c, formatEstimate(c, row))}`))].join("<br>");
    const dots = (name, rows, marker, live = true) => ({
      name,
      x: rows.map((row) => across.values[row]),
      y: rows.map((row) => up.values[row]),
      customdata: rows,
      text: live ? rows.map(tip) : undefined,
      hoverinfo: live ? "text" : "skip",
      mode: "markers",
      marker,
      unselected: { marker: { opacity: 1 } },
    });
    const span = (column) => {
      const values = leading.map((row) => column.values[row]).filter(Number.isFinite);
      return [Math.min(...values), Math.max(...values)];
    };
    const leading = shown.filter((row) => row < data.foreground);
    const drawn = distinctDots(leading, across, up, MOST_DOTS, [span(across), span(up)]);
    const within = new Set(shown);
    const outside = distinctDots(all.filter((row) => !within.has(row)), across, up, MOST_DOTS / 2);
    const size = drawn.length > 600 ? 5 : drawn.length > 100 ? 7 : 9;
    // Other axes than those of the trade-off are for a look at the run as a whole.
    const isSurvey = hasEverything || [across, up].some((column, place) => column !== start[place] && (column.limits.length || !isObjective(column)));
    const behind = Object.entries(BEHIND).slice(isSurvey ? 0 : -2).map(([standing, look]) => {
      const rows = sample((hasEverything ? shown : [...data.names.keys()]).filter((row) => data.standings[row] === standing), MOST_DOTS / 2);
      return dots(standing, rows, { size: rows.length > 50 ? 4 : 7, opacity: 0.7, ...look }, hasEverything);
    });
    const barred = [...sample(drawn, MOST_ERROR_BARS), chosen];
    const bars = ({ errors }) => ({ visible: Boolean(errors), array: barred.map((row) => 2 * errors?.[row]), color: `${BLUE}55`, thickness: 1, width: 0 });
    const errorBars = { ...dots("± 2 standard errors", barred, { size: 1, color: BLUE }, false), error_x: bars(across), error_y: bars(up) };
    const ranges = [across, up].map((column) => (isSurvey ? column.wide : column.window));
    const color = drawn.map((row) => clamp(shareOf(colour, colour.values[row])));
    const [name, height] = [data.standings[0], plot.clientHeight - 100];
    const traces = [
      ...(across.errors || up.errors ? [errorBars] : []),
      ...behind,
      ...(isSurvey ? limitLines(across, up, ranges) : []),
      dots("outside the limits", outside, { size: size - 1, color: "#8b949e", symbol: "circle-open" }, false),
      dots(name, drawn, { size, symbol: name === "front" ? "circle" : "x", color, ...colourBar(colour, 0.8 * height) }),
      dots("baseline", data.baseline === null ? [] : [data.baseline], { symbol: "diamond", size: 13, color: "#1d2630", line: STAR.line }),
      dots("chosen", [chosen], STAR),
    ];
    const named = (column) => ({ name: isObjective(column) ? `${ROLES[column.role]} ${titleOf(column)}` : titleOf(column) });
    const layout = {
      xaxis: axisAcross(across, ranges[0], plot.clientWidth - 1.5 * MARGINS, named(across)),
      yaxis: axisUp(up, ranges[1], height, named(up)),
      shapes: allowedShapes(across, up, ranges),
      uirevision: "kept",
      // A new revision drops plotly's own box, since the limits now stand for it.
      selectionrevision: performance.now(),
      selections: [],
      dragmode: plot.layout?.dragmode ?? "select",
      selectdirection: "d",
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
      margin: { l: 60, r: 12, t: 34, b: 45 },
    };
    const modeBarButtons = [["select2d", "zoom2d", "resetScale2d", "toImage"]];
    drawPlot(plot, traces, layout, { displayModeBar: "hover", displaylogo: false, modeBarButtons });
    const isBeyond = (row) => [across, up].some(({ values }, axis) => values[row] < ranges[axis][0] || values[row] > ranges[axis][1]);
    const beyond = hasEverything ? shown.filter(isBeyond).length : 0;
    byId("scatter-note").textContent = [
      drawn.length < leading.length ? `Where designs overlap, one is drawn for all (${counted(drawn.length)} dots).` : "",
      beyond ? `The axes leave out ${counted(beyond)} far-off.` : "",
    ].join(" ");
  }

  selection.watch(draw);
  chooseOnClick(plot, selection);
  plot.on("plotly_selected", (event) => {
    if (!event?.range) return;
    const [across, up] = axes();
    const pairs = [[across, draggedRange(across, event.range.x)], [up, draggedRange(up, event.range.y)]];
    setTimeout(() => selection.limit(...pairs));
  });
}

// The scatter of any two columns. It is SVG, since WebGL is often missing on office and remote desktops.

const MOST_DOTS = 1200;
const MOST_ERROR_BARS = 60;

/** Rows that look like all of them: one for each cell of the finest grid that leaves few enough. */
function distinctDots(rows, across, up, most, ranges = [[], []]) {
  let kept = rows;
  for (let cells = 600; kept.length > most; cells = Math.floor(cells * 0.75)) {
    const cell = (column, row, range) => Math.round(cells * clamp(shareOf(column, column.values[row], ...range)));
    kept = [...new Map(kept.map((row) => [cell(across, row, ranges[0]) * 1000 + cell(up, row, ranges[1]), row])).values()];
  }
  return kept;
}

function scatterAxis(column) {
  const title = isObjective(column) ? `${ROLES[column.role]} ${axisName(column)}` : axisName(column);
  const range = column.window.map(Number);
  const scale = column.log ? { type: "log", range: range.map(Math.log10) } : { type: "linear", range };
  return plotAxis(title, { ...scale, ...plotTicks(column), uirevision: column.name });
}

/** A shape over the part of the plot in which a design would meet the constraints that all of them break. */
function allowedShapes(across, up) {
  if (!across.allowed && !up.allowed) return [];
  const ends = ({ allowed, window }) => (allowed ?? window).map((end) => Math.min(Math.max(end, window[0]), window[1]));
  const [[x0, x1], [y0, y1]] = [ends(across), ends(up)];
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
    const { colour, shown, all, chosen } = selection;
    const told = [...new Set([across, up, colour, ...objectives.slice(0, 6)])];
    const tip = (row) =>
      [`<b>Design ${data.rows[row]}</b>`, ...told.map((c) => plotText(`${c.name}: ${withUnit(c, formatEstimate(c, row))}`))].join("<br>");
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
      const values = shown.map((row) => column.values[row]).filter(Number.isFinite);
      return [Math.min(...values), Math.max(...values)];
    };
    const drawn = distinctDots(shown, across, up, MOST_DOTS, [span(across), span(up)]);
    const within = new Set(shown);
    const outside = distinctDots(all.filter((row) => !within.has(row)), across, up, MOST_DOTS / 2);
    const size = drawn.length > 600 ? 5 : drawn.length > 100 ? 7 : 9;
    const behind = across.behind && up.behind ? sample([...across.behind.keys()], MOST_DOTS / 2) : [];
    const others = dots("other feasible designs", [], { size: 4, color: FAINT, opacity: 0.55 }, false);
    const barred = [...sample(drawn, MOST_ERROR_BARS), chosen];
    const bars = ({ errors }) => ({ visible: Boolean(errors), array: barred.map((row) => 2 * errors?.[row]), color: `${BLUE}55`, thickness: 1, width: 0 });
    const errorBars = { ...dots("± 2 standard errors", barred, { size: 1, color: BLUE }, false), error_x: bars(across), error_y: bars(up) };
    const traces = [
      ...(across.errors || up.errors ? [errorBars] : []),
      { ...others, x: behind.map((row) => across.behind[row]), y: behind.map((row) => up.behind[row]) },
      dots("outside the limits", outside, { size: size - 1, color: "#8b949e", symbol: "circle-open" }, false),
      dots(data.feasible ? "front" : "near misses", drawn, {
        size,
        symbol: data.feasible ? "circle" : "x",
        color: drawn.map((row) => colour.values[row]),
        colorscale: RAMP.map((shade, place) => [place / (RAMP.length - 1), shade]),
        cmin: colour.low,
        cmax: colour.high,
        showscale: colour.low < colour.high,
        colorbar: { title: { text: plotText(axisName(colour)), side: "right" }, thickness: 10, len: 0.8, outlinewidth: 0, ...plotTicks(colour) },
      }),
      dots("chosen", [chosen], STAR),
    ];
    const layout = plotLayout({
      xaxis: scatterAxis(across),
      yaxis: scatterAxis(up),
      shapes: allowedShapes(across, up),
      uirevision: "kept",
      // A new revision drops plotly's own box, since the limits now stand for it.
      selectionrevision: performance.now(),
      selections: [],
      dragmode: plot.layout?.dragmode ?? "select",
      selectdirection: "d",
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
      margin: { l: 60, r: 12, t: 34, b: 45 },
    });
    const modeBarButtons = [["select2d", "zoom2d", "resetScale2d", "toImage"]];
    Plotly.react(plot, traces, layout, { ...PLOT_OPTIONS, displayModeBar: "hover", displaylogo: false, modeBarButtons });
    byId("scatter-note").textContent =
      drawn.length < shown.length ? `Where designs overlap, one is drawn for all (${counted(drawn.length)} dots).` : "";
  }

  selection.watch(draw);
  // After plotly's own handler has ended, since drawing anew takes away what that still uses.
  plot.on("plotly_click", ({ points }) => setTimeout(() => selection.choose(points[0].customdata)));
  plot.on("plotly_selected", (event) => {
    if (!event?.range) return;
    const [across, up] = axes();
    const pairs = [[across, draggedRange(across, event.range.x)], [up, draggedRange(up, event.range.y)]];
    setTimeout(() => selection.limit(...pairs));
  });
}

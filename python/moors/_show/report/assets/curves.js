// The plots of curves: the run's convergence, and the intervals of CPOS over the objectives.

const MOST_CURVES = 6;

function showConvergence({ convergence }) {
  const y = convergence?.y.map(Number);
  if (!y?.some(Number.isFinite)) {
    byId("convergence").hidden = true;
    byId("convergence-note").textContent = convergence ? "There is nothing to measure yet." : "This run kept no history.";
    return;
  }
  const line = { color: BLUE, width: 2, shape: "hv" };
  const trace = { x: convergence.x, y, mode: y.length > 1 ? "lines" : "markers", line, hovertemplate: "%{y:.5~g} after %{x:,}<extra></extra>" };
  const layout = plotLayout({
    xaxis: plotAxis("evaluations", { rangemode: "tozero", exponentformat: "none" }),
    yaxis: plotAxis(convergence.label, convergence.log ? { type: "log", tickformat: "~g", nticks: 5 } : {}),
    hovermode: "x",
  });
  Plotly.newPlot("convergence", [trace], layout, PLOT_OPTIONS);
  byId("convergence-note").textContent = "While the curve rises, more evaluations will find better designs. A flat curve does not prove that none are left.";
}

function showIntervals(data, selection) {
  const { pieces, variable, joined, x, curves } = data.intervals;
  const plot = byId("intervals");
  const across = data.columns.find(({ name }) => name === variable);
  const objectives = data.columns.filter(isObjective).slice(0, MOST_CURVES);
  byId("pareto-set").hidden = false;
  plot.style.height = `${60 + 130 * objectives.length}px`;
  const shade = { type: "rect", yref: "paper", y0: 0, y1: 1, fillcolor: "#0072b222", line: { color: "#0072b255", width: 1 }, layer: "below" };

  selection.watch(() => {
    const layout = plotLayout({
      grid: { rows: objectives.length, columns: 1, ygap: 0.12 },
      xaxis: plotAxis(axisName(across), { type: across.log ? "log" : "linear", ...plotTicks(across) }),
      shapes: pieces.map(([x0, x1]) => ({ ...shade, x0, x1 })),
      uirevision: "kept",
    });
    const traces = objectives.flatMap((column, place) => {
      const number = place ? place + 1 : "";
      layout[`yaxis${number}`] = plotAxis(axisName(column), plotTicks(column));
      const dots = (rows, marker) => ({
        x: rows.map((row) => across.values[row]),
        y: rows.map((row) => column.values[row]),
        customdata: rows,
        mode: "markers",
        marker,
        hoverinfo: "x+y",
      });
      const curve = { x, y: curves[place].map(Number), mode: "lines", line: { color: "#5f6975", width: 1.3 }, hoverinfo: "skip", visible: joined };
      const front = dots(distinctDots(selection.shown, across, column, 300), { size: 5, color: BLUE });
      return [curve, front, dots([selection.chosen], STAR)].map((trace) => ({ ...trace, yaxis: `y${number}` }));
    });
    Plotly.react(plot, traces, layout, PLOT_OPTIONS);
  });
  plot.on("plotly_click", ({ points }) => setTimeout(() => selection.choose(points[0].customdata)));
}

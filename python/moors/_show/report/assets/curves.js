// The plots of curves: the run's convergence, and the intervals of CPOS over the objectives.

const MOST_CURVES = 6;

function showConvergence({ convergence }) {
  const y = convergence?.y.values.map(Number);
  if (!y?.some(Number.isFinite)) {
    byId("convergence").hidden = true;
    byId("convergence-note").textContent = convergence ? "There is nothing to measure yet." : "This run kept no history.";
    return;
  }
  const [plot, counts, measure] = [byId("convergence"), plainColumn("evaluations", { whole: true }), convergence.y];
  const text = y.map((value, place) => plotText(`${formatAmount(measure, value)} after ${counted(convergence.x[place])}`));
  const trace = { x: convergence.x, y, text, hoverinfo: "text", mode: y.length > 1 ? "lines" : "markers", line: { color: BLUE, width: 2, shape: "hv" } };
  drawAtEachWidth(() => {
    const xaxis = axisAcross(counts, [0, 1.01 * convergence.x.at(-1)], plot.clientWidth - MARGINS);
    drawPlot(plot, [trace], { xaxis, yaxis: axisUp(measure, rangeAround(measure, y), 230), hovermode: "x", dragmode: false });
  });
  byId("convergence-note").textContent = "While the curve rises, more evaluations will find better designs. A flat curve does not prove that none are left.";
}

function showIntervals(data, selection) {
  const { pieces: stretches, variable, joined, x, curves } = data.intervals;
  const plot = byId("intervals");
  const across = data.columns.find(({ name }) => name === variable);
  const objectives = data.columns.filter(isObjective).slice(0, MOST_CURVES);
  byId("pareto-set").hidden = false;
  plot.style.height = `${60 + 130 * objectives.length}px`;
  const shade = { type: "rect", yref: "paper", y0: 0, y1: 1, fillcolor: "#0072b222", line: { color: "#0072b255", width: 1 }, layer: "below" };

  selection.watch(() => {
    const layout = {
      grid: { rows: objectives.length, columns: 1, ygap: 0.12 },
      xaxis: axisAcross(across, rangeAround(across, across.bounds, 0.01), plot.clientWidth - MARGINS),
      shapes: stretches.map(([x0, x1]) => ({ ...shade, x0, x1 })),
      uirevision: "kept",
    };
    const traces = objectives.flatMap((column, place) => {
      const number = place ? place + 1 : "";
      layout[`yaxis${number}`] = axisUp(column, rangeAround(column, [...curves[place].map(Number), ...column.span]), 110);
      const dots = (rows, marker) => ({
        x: rows.map((row) => across.values[row]),
        y: rows.map((row) => column.values[row]),
        customdata: rows,
        mode: "markers",
        marker,
        hoverinfo: "x+y",
      });
      const curve = { x, y: curves[place].map(Number), mode: "lines", line: { color: "#5f6975", width: 1.3 }, hoverinfo: "skip", visible: joined };
      const front = dots(distinctDots(selection.shown.filter((row) => row < data.foreground), across, column, 300), { size: 5, color: BLUE });
      return [curve, front, dots([selection.chosen], STAR)].map((trace) => ({ ...trace, yaxis: `y${number}` }));
    });
    drawPlot(plot, traces, layout);
  });
  chooseOnClick(plot, selection);
}

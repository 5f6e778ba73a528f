// The boxes of CPOS or SolutionSpace, over each pair of variables.

function showBoxes({ boxes }) {
  byId("regions").hidden = false;
  const isWhole = boxes.length === 1;
  for (const { across, up, x, y } of boxes) {
    const plot = element("div", { className: isWhole ? "whole" : "" });
    byId("boxes").append(plot);
    const axis = ({ name, log, bounds }) => {
      const [low, high] = log ? bounds.map(Math.log10) : bounds;
      const margin = 0.02 * (high - low);
      return plotAxis(name, { type: log ? "log" : "linear", range: [low - margin, high + margin] });
    };
    // A null parts one closed outline from the next.
    const closed = (outlines) => outlines.flatMap((corners) => [...corners, corners[0], null]);
    // Shadows overlap, so their edges would only clutter.
    const fillcolor = isWhole || x.length === 1 ? "#9cc7e0" : BLUE;
    const look = { mode: "lines", fill: "toself", fillcolor, line: { color: BLUE, width: 0.8, simplify: false } };
    const trace = { x: closed(x), y: closed(y), ...look, hoveron: "points", hoverinfo: "x+y" };
    plot.figure = [[trace], plotLayout({ xaxis: axis(across), yaxis: axis(up) })];
  }
  // Only now does each have its final width.
  for (const plot of byId("boxes").children) Plotly.newPlot(plot, ...plot.figure, PLOT_OPTIONS);
}

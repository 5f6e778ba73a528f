// The boxes of CPOS or SolutionSpace, over each pair of variables.

function showBoxes({ boxes }) {
  byId("regions").hidden = false;
  const isWhole = boxes.length === 1;
  const plots = boxes.map(() => element("div", { className: isWhole ? "whole" : "" }));
  byId("boxes").append(...plots);
  boxes.forEach(({ across, up, x, y }, place) => {
    const plot = plots[place];
    const axis = (make, column, pixels) => make(column, rangeAround(column, column.bounds, 0.02), pixels - MARGINS);
    // A null parts one closed outline from the next.
    const closed = (outlines) => outlines.flatMap((corners) => [...corners, corners[0], null]);
    // Shadows overlap, so their edges would only clutter.
    const fillcolor = isWhole || x.length === 1 ? "#9cc7e0" : BLUE;
    const look = { mode: "lines", fill: "toself", fillcolor, line: { color: BLUE, width: 0.8, simplify: false } };
    const trace = { x: closed(x), y: closed(y), ...look, hoveron: "points", hoverinfo: "x+y" };
    drawAtEachWidth(() => drawPlot(plot, [trace], { xaxis: axis(axisAcross, across, plot.clientWidth), yaxis: axis(axisUp, up, plot.clientHeight) }));
  });
}

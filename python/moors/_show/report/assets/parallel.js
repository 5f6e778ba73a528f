// Parallel coordinates. plotly draws the lines; the axes lie over them as HTML, and take the dragging.

const MOST_AXES = 40;
const MOST_SEGMENTS = 4000;
const AXIS_WIDTH = 76;

/** The values that get a tick: the ends of the range, and round numbers between them. */
function axisTicks(column) {
  const { low, high } = column;
  if (column.levels) return levelTicks(column);
  if (low === high) return [low];
  const power = 10 ** Math.floor(Math.log10((high - low) / 4));
  const step = Math.max(power * [1, 2, 5, 10].find((times) => (high - low) / (power * times) <= 5), column.whole ? 1 : 0);
  const inner = column.log && high > 100 * low
    ? [0.25, 0.5, 0.75].map((share) => 10 ** Math.round(Math.log10(valueAt(column, share))))
    : [0, 1, 2, 3, 4, 5].map((count) => (Math.ceil(low / step) + count) * step);
  return [low, ...inner.filter((value) => Math.abs(shareOf(column, value) - 0.5) < 0.43), high];
}

function placeBand(band, shares) {
  band.hidden = !shares;
  if (!shares) return;
  const [low, high] = shares.map(clamp).sort((a, b) => a - b);
  Object.assign(band.style, { bottom: `${100 * low}%`, height: `${100 * (high - low)}%` });
}

function limitShares(column, range) {
  if (!range || column.low === column.high) return range && [0, 1];
  const margin = column.levels ? 0.3 : 0;
  return [Math.max(range[0] - margin, column.low), Math.max(range[1] + margin, column.low)].map((value) => shareOf(column, value));
}

function makeAxis(column, selection) {
  const band = element("div", { className: "band", hidden: true });
  const ticks = axisTicks(column).map((value) => {
    const text = formatBare(column, value, column.digits - 1);
    return element("span", { className: "tick", style: `bottom: ${100 * shareOf(column, value)}%` }, text);
  });
  const allowed = element("div", { className: "allowed", title: "allowed" });
  placeBand(allowed, limitShares(column, column.allowed?.map(Number)));
  const track = element("div", { className: "track" }, allowed, band, ...ticks);
  const shareAt = (event) => {
    const box = track.getBoundingClientRect();
    return clamp((box.bottom - event.clientY) / box.height);
  };
  let start = null;
  track.onpointerdown = (event) => {
    start = shareAt(event);
    track.setPointerCapture(event.pointerId);
  };
  track.onpointermove = (event) => start !== null && placeBand(band, [start, shareAt(event)]);
  track.onpointercancel = () => {
    start = null;
    selection.changed();
  };
  track.onpointerup = (event) => {
    if (start === null) return;
    const ends = [start, shareAt(event)];
    start = null;
    const values = ends.map((share) => (share === 1 ? column.high : valueAt(column, share)));
    selection.limit([column, Math.abs(ends[0] - ends[1]) < 0.01 ? null : draggedRange(column, values)]);
  };
  const name = element("div", { className: "name", title: column.name }, column.name, element("small", {}, caption(column)));
  return { column, band, node: element("div", { className: `axis ${column.role}` }, name, track) };
}

function showParallel(data, selection) {
  const plot = byId("lines");
  const roles = new Set(["minimize", "maximize", "variable"]);
  if (!data.feasible) roles.add("constraint");
  let axes = [];
  let wanted = [];

  function layAxes() {
    wanted = data.columns.filter(({ role, group }) => roles.has(role) && !group);
    axes = wanted.slice(0, MOST_AXES).map((column) => makeAxis(column, selection));
    byId("axes").replaceChildren(...axes.map(({ node }) => node));
    byId("parallel").style.minWidth = `${AXIS_WIDTH * axes.length}px`;
  }

  /** One trace for many designs, with a gap after each. */
  function lines(rows, line, more = {}) {
    const trace = { x: [], y: [], mode: "lines", line: { simplify: false, ...line }, hoverinfo: "skip", ...more };
    for (const row of rows) {
      trace.x.push(...axes.keys(), null);
      trace.y.push(...axes.map(({ column }) => clamp(shareOf(column, column.values[row]))), null);
    }
    return trace;
  }

  let drawn = [];
  function draw() {
    const { colour, shown, all, chosen, limits } = selection;
    const most = Math.max(Math.floor(MOST_SEGMENTS / axes.length), 100);
    const within = new Set(shown);
    drawn = sample(shown, most);
    const shade = (row) => Math.round((RAMP.length - 1) * (clamp(shareOf(colour, colour.values[row])) || 0));
    const opacity = Math.min(0.9, Math.max(0.4, 8 / Math.sqrt(drawn.length)));
    const traces = [
      lines(sample(all.filter((row) => !within.has(row)), Math.floor(most / 2)), { color: "#e4e7eb", width: 1 }),
      ...RAMP.map((color, place) => lines(drawn.filter((row) => shade(row) === place), { color, width: 1 }, { opacity })),
      lines([chosen], { color: "white", width: 6 }),
      lines([chosen], { color: ACCENT, width: 3 }, { mode: "lines+markers", marker: { size: 7 } }),
    ];
    // The margins and the range put each line's corners on the tracks of style.css.
    const layout = plotLayout({
      xaxis: { visible: false, range: [-0.5, axes.length - 0.5] },
      yaxis: { visible: false, range: [-6 / 296, 1 + 6 / 296] },
      margin: { l: 0, r: 0, t: 0, b: 0 },
      width: plot.clientWidth,
      height: plot.clientHeight,
    });
    Plotly.react(plot, traces, layout, { staticPlot: true });
    for (const { column, band } of axes) placeBand(band, limitShares(column, limits.get(column)));
    byId("parallel-note").textContent = [
      drawn.length < shown.length ? `${counted(drawn.length)} of the ${counted(shown.length)} lines are drawn.` : "",
      axes.length < wanted.length ? `These are the first ${axes.length} of ${counted(wanted.length)} axes.` : "",
    ].join(" ");
  }

  /** Chooses the design whose line passes nearest to a click. */
  plot.onclick = (event) => {
    const box = axes[0].node.querySelector(".track").getBoundingClientRect();
    const place = (event.clientX - box.left - box.width / 2) / axes[0].node.offsetWidth;
    const [left, right] = [axes[Math.floor(place)], axes[Math.floor(place) + 1]];
    if (!left || !right) return;
    const height = ({ column }, row) => clamp(shareOf(column, column.values[row]));
    const miss = (row) =>
      Math.abs(box.bottom - event.clientY - box.height * (height(left, row) * (1 - (place % 1)) + height(right, row) * (place % 1)));
    const [nearest] = drawn.filter((row) => miss(row) < 10).sort((a, b) => miss(a) - miss(b));
    if (nearest !== undefined) selection.choose(nearest);
  };

  for (const [role, label] of [["variable", "Variables"], ["constraint", "Constraints"], ["output", "Other outputs"]]) {
    if (!data.columns.some((column) => column.role === role && !column.group)) continue;
    const onchange = () => {
      if (!roles.delete(role)) roles.add(role);
      layAxes();
      draw();
    };
    byId("roles").append(element("label", {}, element("input", { type: "checkbox", checked: roles.has(role), onchange }), ` ${label}`));
  }
  layAxes();
  selection.watch(draw);
  new ResizeObserver(() => plot.layout.width !== plot.clientWidth && draw()).observe(byId("parallel"));
}

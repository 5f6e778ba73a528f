// Parallel coordinates. The lines are SVG that stretches with the axes, which lie over it as HTML and take the dragging.

const MOST_AXES = 40;
const MOST_SEGMENTS = 4000;
// In pixels. Axes that would stand closer go on in another strip.
const AXIS_WIDTH = 80;

/** The values that get a tick: the ends of the range, and round numbers between them. */
function axisTicks(column) {
  const { low, high } = column;
  if (column.levels || low === high) return roundValues(column, [low, high], 12);
  return [low, ...roundValues(column, [low, high], 6).filter((value) => Math.abs(shareOf(column, value) - 0.5) < 0.43), high];
}

function svgElement(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const pair of Object.entries(attributes)) made.setAttribute(...pair);
  return made;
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
  const ticks = (column.values.some(Number.isFinite) ? axisTicks(column) : []).map((value) => {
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

/** Some axes side by side. Its `draw` takes the lines, each as a row with its look. */
function makeStrip(columns, selection) {
  const axes = columns.map((column) => makeAxis(column, selection));
  const svg = svgElement("svg", { viewBox: `-0.5 0 ${axes.length} 1`, preserveAspectRatio: "none" });
  const depth = (column, row) => 1 - clamp(shareOf(column, column.values[row]));
  let clickable = [];

  /** Chooses the design whose line passes nearest to a click. */
  svg.onclick = (event) => {
    const box = svg.getBoundingClientRect();
    const place = ((event.clientX - box.left) / box.width) * axes.length - 0.5;
    const [left, right] = [columns[Math.floor(place)], columns[Math.floor(place) + 1]];
    if (!left || !right) return;
    const miss = (row) => Math.abs(event.clientY - box.top - box.height * (depth(left, row) * (1 - (place % 1)) + depth(right, row) * (place % 1)));
    const [nearest] = clickable.filter((row) => miss(row) < 10).sort((a, b) => miss(a) - miss(b));
    if (nearest !== undefined) selection.choose(nearest);
  };

  function path([row, look]) {
    const depths = columns.map((column) => depth(column, row));
    // A design has no line where it has no value.
    const steps = depths.map((y, x) => (Number.isNaN(y) ? "" : `${depths[x - 1] >= 0 ? "" : `M${x} ${y.toFixed(4)}`}L${x} ${y.toFixed(4)}`));
    return svgElement("path", { d: steps.join(""), ...look });
  }

  function draw(lines, rows) {
    clickable = rows;
    svg.replaceChildren(...lines.map(path));
    for (const { column, band } of axes) placeBand(band, limitShares(column, selection.limits.get(column)));
  }
  return { draw, node: element("div", { className: "strip" }, svg, ...axes.map(({ node }) => node)) };
}

function showParallel(data, selection) {
  const roles = new Set(["minimize", "maximize", "variable"]);
  if (data.standings[0] !== "front") roles.add("constraint");
  let [strips, laid] = [[], ""];

  function draw() {
    const { colour, shown, all, chosen } = selection;
    const wanted = data.columns.filter(({ role, group }) => roles.has(role) && !group);
    const columns = wanted.slice(0, MOST_AXES);
    const room = Math.max(Math.floor(byId("parallel").clientWidth / AXIS_WIDTH), 2);
    if (laid !== (laid = `${[...roles]} ${room} ${all.length}`)) {
      strips = pieces(columns, room, 1).map((some) => makeStrip(some, selection));
      byId("parallel").replaceChildren(...strips.map(({ node }) => node));
    }
    const most = Math.max(Math.floor(MOST_SEGMENTS / columns.length), 100);
    const [within, drawn] = [new Set(shown), sample(shown, most)];
    const opacity = Math.min(0.9, Math.max(0.4, 8 / Math.sqrt(drawn.length)));
    const lines = [
      ...sample(all.filter((row) => !within.has(row)), Math.floor(most / 2)).map((row) => [row, { stroke: "#e4e7eb" }]),
      ...drawn.map((row) => [row, { class: "within", stroke: shadeOf(colour, row), "stroke-opacity": opacity }]),
      ...(data.baseline === null ? [] : [[data.baseline, { class: "baseline", stroke: "#1d2630", "stroke-width": 2, "stroke-dasharray": "6 5" }]]),
      [chosen, { stroke: "white", "stroke-width": 6 }],
      [chosen, { class: "chosen", stroke: ACCENT, "stroke-width": 3 }],
    ];
    for (const strip of strips) strip.draw(lines, drawn);
    byId("parallel-note").textContent = [
      data.baseline === null ? "" : "The dashed one is the baseline.",
      drawn.length < shown.length ? `${counted(drawn.length)} of the ${counted(shown.length)} lines are drawn.` : "",
      columns.length < wanted.length ? `These are the first ${columns.length} of ${counted(wanted.length)} axes.` : "",
    ].join(" ");
  }

  for (const [role, label] of [["variable", "Variables"], ["constraint", "Constraints"], ["output", "Other outputs"]]) {
    if (!data.columns.some((column) => column.role === role && !column.group)) continue;
    const onchange = () => {
      if (!roles.delete(role)) roles.add(role);
      draw();
    };
    byId("roles").append(element("label", {}, element("input", { type: "checkbox", checked: roles.has(role), onchange }), ` ${label}`));
  }
  selection.watch(draw);
}

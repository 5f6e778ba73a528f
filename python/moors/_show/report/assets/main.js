// Unpacks plotly.js and the data, and starts each view.

function unpack(id) {
  const letters = atob(byId(id).textContent);
  const bytes = new Uint8Array(letters.length);
  for (let place = 0; place < bytes.length; place++) bytes[place] = letters.charCodeAt(place);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

function showDesigns(data) {
  data.columns.forEach(prepare);
  byId("explorer").hidden = false;
  const selection = new Selection(data);
  showLimits(selection);
  for (const show of [showDesign, showTable, showScatter, showParallel]) show(data, selection);
  if (data.drivers) showDrivers(data, selection);
  if (data.profiles.length) showProfiles(data, selection);
  if (data.intervals) showIntervals(data, selection);
  return selection;
}

function showPage(data) {
  if (data.boxes.length) showBoxes(data);
  const selection = data.designs && showDesigns(data.designs);
  // With no objective, there is nothing to converge once a design is feasible.
  if (data.mark) showConvergence(data);
  else byId("convergence").parentElement.hidden = true;
  return selection;
}

/** No script runs while a browser lays out the paper, so the page takes the paper's width just before. */
function followWidth() {
  const state = () => `${document.body.clientWidth} ${isOnPaper()}`;
  let drawn = state();
  const redraw = () => drawn !== (drawn = state()) && sizedViews.forEach((draw) => draw());
  const setPaper = (isPaper) => {
    document.body.style.cssText = isPaper ? `width: ${PAPER_WIDTH}px; padding: 0` : "";
    redraw();
  };
  addEventListener("beforeprint", () => setPaper(true));
  addEventListener("afterprint", () => setPaper(false));
  matchMedia("print").onchange = ({ matches }) => setPaper(matches);
  // Later, since drawing changes the size that is being observed.
  new ResizeObserver(() => setTimeout(redraw)).observe(document.body);
}

try {
  const [library, json] = await Promise.all([unpack("packed-library"), unpack("packed-data")]);
  document.head.append(element("script", { textContent: library }));
  const data = JSON.parse(json);
  followWidth();
  const selection = showPage(data);
  document.body.dataset.state = "ready";
  document.dispatchEvent(new CustomEvent("drawn", { detail: { data, selection } }));
} catch (error) {
  byId("trouble").textContent = `This page could not be drawn. It needs a web browser from 2023 or later. (${error})`;
  byId("trouble").hidden = false;
  document.body.dataset.state = "failed";
  throw error;
}

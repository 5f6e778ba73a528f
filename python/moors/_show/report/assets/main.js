// Unpacks plotly.js and the data, and starts each view.

function unpack(id) {
  const letters = atob(byId(id).textContent);
  const bytes = new Uint8Array(letters.length);
  for (let place = 0; place < bytes.length; place++) bytes[place] = letters.charCodeAt(place);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

try {
  const [library, json] = await Promise.all([unpack("packed-library"), unpack("packed-data")]);
  document.head.append(element("script", { textContent: library }));
  const data = JSON.parse(json);
  if (data.boxes.length) showBoxes(data);
  if (data.rows.length) {
    data.columns.forEach(prepare);
    byId("explorer").hidden = false;
    const selection = new Selection(data);
    showLimits(selection);
    for (const show of [showDesign, showTable, showScatter, showParallel, showDrivers]) show(data, selection);
    if (data.profiles.length) showProfiles(data, selection);
    if (data.intervals) showIntervals(data, selection);
  }
  // With no objective, there is nothing to converge once a design is feasible.
  if (data.mark) showConvergence(data);
  else byId("convergence").parentElement.hidden = true;
  document.body.dataset.state = "ready";
} catch (error) {
  byId("trouble").textContent = `This page could not be drawn. It needs a web browser from 2023 or later. (${error})`;
  byId("trouble").hidden = false;
  document.body.dataset.state = "failed";
  throw error;
}

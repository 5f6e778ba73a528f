// Draws the page anew whenever the run has news, and carries over what the reader has set. It shares the page's scope.

const ASK_INTERVAL = 500;
// News wait for so long at most while the reader drags, types or has a menu open.
const MOST_WAIT = 30_000;

let busyUntil = 0;
for (const type of ["pointerdown", "input"]) addEventListener(type, () => (busyUntil = Date.now() + MOST_WAIT), true);
for (const type of ["pointerup", "pointercancel", "change"]) {
  addEventListener(type, ({ target }) => (type !== "pointerup" || target.tagName !== "SELECT") && (busyUntil = 0), true);
}

const everyOne = (selector) => [...document.querySelectorAll(selector)];
const switches = () => everyOne("select[id], input[type=checkbox]");
const scrollers = () => [document.scrollingElement, ...everyOne(".sideways, #design-scroll")];
const nameOf = (control) => control.id || control.ariaLabel || control.parentElement.textContent;
const firstRow = () => Number(byId("place").textContent.split("–")[0].replaceAll(",", ""));

/** All by name or id, since rows, columns and levels may come and go. */
function readersState({ data: { designs }, selection, picked }) {
  const id = selection && designs.ids[selection.chosen];
  const sorted = document.querySelector("#table [aria-sort]");
  return {
    switches: new Map(switches().map((control) => [nameOf(control), control.checked ?? control.value])),
    limits: [...(selection?.limits ?? [])],
    // Until the reader picks a design, the choice follows the knee.
    picked: selection && (selection.chosen !== designs.marked || id === picked) ? id : null,
    sorted: sorted && [sorted.querySelector("span").textContent, sorted.ariaSort],
    firstRow: firstRow(),
    focus: document.activeElement.matches("input, select") && nameOf(document.activeElement),
    scrolls: scrollers().map(({ scrollLeft, scrollTop }) => [scrollLeft, scrollTop]),
  };
}

function sameLimit(old, range, columns) {
  const column = columns.find(({ name }) => name === old.name);
  const places = old.levels?.slice(range[0], range[1] + 1).map((level) => column?.levels?.indexOf(level)).filter((place) => place >= 0);
  return column ? [[column, places ? [Math.min(...places), Math.max(...places)] : range]] : [];
}

function restore(state, { data: { designs }, selection }) {
  for (const control of switches()) {
    const [key, value] = [control.options ? "value" : "checked", state.switches.get(nameOf(control))];
    const isThere = control.options ? [...control.options].some((option) => option.value === value) : value !== undefined;
    if (!isThere || control[key] === value) continue;
    control[key] = value;
    control.dispatchEvent(new Event("change"));
  }
  if (selection) {
    if (state.limits.length) selection.limit(...state.limits.flatMap(([old, range]) => sameLimit(old, range, designs.columns)));
    if (designs.ids.includes(state.picked)) selection.choose(designs.ids.indexOf(state.picked));
    const header = everyOne("#table th").find((one) => one.querySelector("span").textContent === state.sorted?.[0]);
    for (let click = 0; header && click < 2 && header.ariaSort !== state.sorted[1]; click++) header.firstChild.click();
    while (firstRow() > state.firstRow && !byId("previous").disabled) byId("previous").click();
    while (firstRow() < state.firstRow && !byId("next").disabled) byId("next").click();
  }
  everyOne("input, select").find((control) => nameOf(control) === state.focus)?.focus({ preventScroll: true });
  scrollers().forEach((scroller, place) => state.scrolls[place] && scroller.scrollTo(...state.scrolls[place]));
}

async function follow(shown) {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, ASK_INTERVAL));
    if (document.hidden || Date.now() < busyUntil) continue;
    const text = await fetch(`/?after=${byId("pace").dataset.version}`).then((answer) => answer.text(), () => null);
    byId("pace").classList.toggle("warning", text === null);
    if (text === null) byId("pace").textContent = "moors watch has ended, so this page no longer follows the run.";
    if (!text) continue;
    const page = new DOMParser().parseFromString(text, "text/html");
    byId("packed-data").textContent = page.getElementById("packed-data").textContent;
    const data = JSON.parse(await unpack("packed-data"));
    if (Date.now() < busyUntil || isOnPaper()) continue;
    // From here on in one go, so that no half-drawn page is seen.
    const state = readersState(shown);
    everyOne(".js-plotly-plot").forEach((plot) => Plotly.purge(plot));
    sizedViews.length = 0;
    for (const part of ["header", "main"]) document.querySelector(part).replaceWith(page.querySelector(part));
    shown = { data, selection: showPage(data), picked: state.picked };
    restore(state, shown);
  }
}

document.addEventListener("drawn", ({ detail }) => follow(detail), { once: true });


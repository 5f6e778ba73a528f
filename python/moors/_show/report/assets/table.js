// The table of the designs within the limits, a page at a time, with a limit to type under each name.

const PAGE_ROWS = 12;
const MOST_TABLE_COLUMNS = 100;
const MOST_MENU_ENTRIES = 200;
const MOST_PRINTED_ROWS = 1000;

/** The controls for a column's limit, and a function that makes them show a range. */
function limitControls(column, selection) {
  if (column.levels) {
    const used = [...new Set(column.values.filter(Number.isFinite))].sort((a, b) => a - b).slice(0, MOST_MENU_ENTRIES);
    const options = used.map((level) => element("option", { value: level }, column.levels[level]));
    const some = element("option", { value: "some", hidden: true }, "some");
    const menu = element("select", { ariaLabel: column.name }, element("option", { value: "" }, "all"), some, ...options);
    menu.onchange = () => selection.limit([column, menu.value ? [Number(menu.value), Number(menu.value)] : null]);
    const show = (range) => (menu.value = !range ? "" : range[0] === range[1] && used.includes(range[0]) ? range[0] : "some");
    return { nodes: [menu], show };
  }
  const open = [-Infinity, Infinity];
  const nodes = ["at least", "at most"].map((words, end) => {
    const input = element("input", { placeholder: words, ariaLabel: `${column.name} ${words}` });
    input.onchange = () => {
      // A comma is taken only where the table writes one, so that 0,5 is refused rather than read as 5.
      const text = input.value.trim().replace(/^-?[1-9]\d{0,2}(,\d{3})+(?=\.|$)/, (whole) => whole.replaceAll(",", ""));
      const value = text ? Number((text * column.unit.factor).toPrecision(15)) : open[end];
      input.ariaInvalid = Number.isNaN(value);
      input.title = Number.isNaN(value) ? "Type a number, such as 1250.5 or 2e-3" : "";
      if (!Number.isNaN(value)) selection.limit([column, (selection.limits.get(column) ?? open).with(end, value)]);
    };
    return input;
  });
  const show = (range = open) =>
    nodes.forEach((input, end) => Object.assign(input, { value: Number.isFinite(range[end]) ? inUnit(column, range[end]) : "", ariaInvalid: false }));
  return { nodes, show };
}

function compareBy(column, direction) {
  const { values, levels } = column;
  const collator = new Intl.Collator("en", { numeric: true });
  return (a, b) => {
    // A design without a value comes last in either direction.
    const gaps = Number.isNaN(values[a]) - Number.isNaN(values[b]);
    if (gaps || Number.isNaN(values[a])) return gaps;
    return direction * (levels ? collator.compare(levels[values[a]], levels[values[b]]) : values[a] - values[b] || 0);
  };
}

/** Paper cannot scroll, so the columns that do not fit go on in further tables, each with the rows' names. */
function paperTables(columns, lines, chosen) {
  const widths = columns.map((column, place) => {
    const texts = [...column.name.split(" "), ...caption(column).split(" "), ...lines.map((line) => line[place])];
    return Math.min(Math.max(...texts.map(textWidth)), PAPER_WIDTH / 3) + LABEL_GAP;
  });
  const groups = [];
  let used = Infinity;
  for (const place of [...columns.keys()].slice(1)) {
    if (used + widths[place] > byId("paper-tables").clientWidth) {
      groups.push([0]);
      used = widths[0];
    }
    used += widths[place];
    groups.at(-1).push(place);
  }
  return groups.map((places) => {
    const head = places.map((place) => element("th", {}, columns[place].name, element("small", {}, caption(columns[place]))));
    const line = (texts, row) => element("tr", { className: row === chosen ? "chosen" : "" }, ...places.map((place) => element("td", {}, texts[place])));
    return element("table", {}, element("thead", {}, element("tr", {}, ...head)), element("tbody", {}, ...lines.map(line)));
  });
}

function showTable(data, selection) {
  const table = byId("table");
  const columns = data.columns.slice(0, MOST_TABLE_COLUMNS);
  const controls = columns.map((column) => limitControls(column, selection));
  const numbers = { name: "Design", values: [...data.names.keys()] };
  let [sortedBy, direction, page, rows] = [numbers, 1, 0, []];
  let seen = {};

  const headers = new Map([numbers, ...columns].map((column) => {
    const onclick = () => {
      direction = sortedBy === column ? -direction : 1;
      sortedBy = column;
      sort();
      turnTo(0);
    };
    const button = element("button", { onclick }, element("span", {}, column.name), element("small", {}, caption(column) || " "));
    return [column, element("th", { scope: "col" }, button)];
  }));
  table.tHead.append(
    element("tr", {}, ...headers.values()),
    element("tr", {}, element("td"), ...controls.map(({ nodes }) => element("td", {}, ...nodes))),
  );

  function sort() {
    rows = selection.shown.toSorted(compareBy(sortedBy, direction));
    for (const [column, header] of headers) {
      header.ariaSort = column !== sortedBy ? null : direction > 0 ? "ascending" : "descending";
    }
  }

  function texts(row) {
    const remark = row === data.marked ? data.mark : STANDINGS[data.standings[row]];
    const name = `${data.names[row].replace("Design ", "")}${remark ? ` (${remark})` : ""}`;
    return [name, ...columns.map((column) => formatEstimate(column, row))];
  }

  function line(row) {
    const onclick = () => selection.choose(row);
    const onkeydown = (event) => {
      if (event.key !== "Enter") return;
      onclick();
      table.querySelector(".chosen").focus();
    };
    const className = row === selection.chosen ? "chosen" : "";
    return element("tr", { className, tabIndex: 0, onclick, onkeydown }, ...texts(row).map((text) => element("td", {}, text)));
  }

  function turnTo(number) {
    page = number;
    const [first, end] = [page * PAGE_ROWS, Math.min((page + 1) * PAGE_ROWS, rows.length)];
    table.tBodies[0].replaceChildren(...rows.slice(first, end).map(line));
    byId("place").textContent = rows.length
      ? `${counted(first + 1)}–${counted(end)} of ${counted(rows.length)}`
      : "No design is within the limits";
    byId("previous").disabled = page === 0;
    byId("next").disabled = end === rows.length;
  }

  byId("download").onclick = () => download(data, rows);
  byId("previous").onclick = () => turnTo(page - 1);
  byId("next").onclick = () => turnTo(page + 1);
  if (columns.length < data.columns.length) {
    byId("table-note").textContent = `These are the first ${columns.length} of ${counted(data.columns.length)} columns.`;
  }
  selection.watch(() => {
    const { shown, chosen, limits } = selection;
    if (shown !== seen.shown) {
      sort();
      page = 0;
      controls.forEach(({ show }, place) => show(limits.get(columns[place])));
    }
    turnTo(chosen !== seen.chosen && rows.includes(chosen) ? Math.floor(rows.indexOf(chosen) / PAGE_ROWS) : page);
    seen = { shown, chosen };
  });
  drawAtEachWidth(() => {
    const printed = isOnPaper() ? rows.slice(0, MOST_PRINTED_ROWS) : [];
    const note = printed.length < rows.length ? `These are the first ${counted(printed.length)} of ${counted(rows.length)} designs.` : "";
    const tables = paperTables([numbers, ...columns], printed.map(texts), printed.indexOf(selection.chosen));
    byId("paper-tables").replaceChildren(...(printed.length ? [...tables, element("p", { className: "hint" }, note)] : []));
  });
}

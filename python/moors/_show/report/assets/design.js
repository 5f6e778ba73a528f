// The chosen design: its values, and the constraints and bounds that hold it where it is.

// A longer vector is summed up in one line.
const MOST_LISTED_ELEMENTS = 12;

const badge = (text, kind = "") => element("span", { className: `badge ${kind}` }, text);
const gauge = (share) => element("div", { className: "gauge" }, element("span", { style: `left: ${100 * clamp(share)}%` }));

function valueLine(column, row, picture = "", remark = "") {
  const value = column.values[row];
  const cells = [column.name, withUnit(column, formatEstimate(column, row)), picture, remark].map((content) => element("td", {}, content));
  if (!column.levels) cells[1].title = value;
  return element("tr", {}, ...cells);
}

function objectiveLine(column, row) {
  const { front: [low, high], values } = column;
  if (low === high || Number.isNaN(values[row])) return valueLine(column, row);
  const best = values[row] === (column.role === "minimize" ? low : high);
  const range = formatRange(column, low, high, column.digits - 1);
  return valueLine(column, row, gauge(shareOf(column, values[row], low, high)), best ? badge("best") : range);
}

function variableLine(column, row) {
  if (Number.isNaN(column.values[row])) return valueLine(column, row, "", "does not apply");
  if (!column.bounds) return valueLine(column, row);
  const [low, high] = column.bounds;
  if (low === high) return valueLine(column, row, "", "fixed");
  const bound = column.reached?.[row];
  const range = formatRange(column, low, high, column.digits);
  return valueLine(column, row, gauge(shareOf(column, column.values[row], low, high)), bound ? badge(`at ${bound} bound`) : range);
}

/** The lines of a vector, a mixture or a subset. */
function groupLines({ name, form, labels }, parts, row) {
  const summary = (text) => [element("tr", {}, element("td", {}, name), element("td", { colSpan: 3, className: "summary" }, text))];
  if (Number.isNaN(parts[0].values[row])) return summary("does not apply");
  if (form === "members") return summary(labels.filter((_, part) => parts[part].values[row]).join(", ") || "none");
  if (form === "shares") return parts.filter(({ values }) => values[row]).map((column) => variableLine(column, row));
  if (parts.length <= MOST_LISTED_ELEMENTS) return parts.map((column) => variableLine(column, row));
  return summary(`${counted(parts.length)} values; see its profile`);
}

/** How a design stands to a constraint. `urgency` is 2 if it breaks it, 1 if it is bound by it, and otherwise 0. */
function standing(constraint, column, row) {
  const [excess, names] = [constraint.excess[row] * column.shrink, constraint.held[row]];
  const urgency = excess > 0 ? 2 : names.length ? 1 : 0;
  const remark = [`${formatAmount(column, -excess, 3)} to spare`, badge("binds"), badge(`off by ${formatAmount(column, excess, 3)}`, "broken")];
  const shown = constraint.isArray ? { ...column, name: `${column.name}, at worst` } : column;
  return { names, urgency, line: valueLine(shown, row, constraint.text, Number.isNaN(excess) ? "not evaluated" : remark[urgency]) };
}

/** How the objectives of a design differ from those of the baseline. */
function againstBaseline({ columns, baseline }, row) {
  const changes = columns.filter(isObjective).map((column) => {
    const change = column.values[row] - column.values[baseline];
    return `${column.name} ${change > 0 ? "+" : ""}${formatAmount(column, change, 3) || "unknown"}`;
  });
  return baseline === null || baseline === row ? "" : `Against the baseline: ${changes.join(", ")}.`;
}

function showDesign(data, selection) {
  const named = new Map(data.columns.map((column) => [column.name, column]));
  const withRole = (role) => data.columns.filter((column) => column.role === role);
  byId("to-marked").textContent = `Back to the ${data.mark}`;
  byId("to-marked").onclick = () => selection.choose(data.marked);
  selection.watch(() => {
    const row = selection.chosen;
    const standings = data.constraints.map((constraint) => standing(constraint, named.get(constraint.name), row));
    const groups = {
      Objectives: data.columns.filter(isObjective).map((column) => objectiveLine(column, row)),
      Variables: [
        ...withRole("variable").filter(({ group }) => !group).map((column) => variableLine(column, row)),
        ...data.profiles.flatMap((profile) => groupLines(profile, partsOf(data, profile), row)),
      ],
      Constraints: standings.toSorted((a, b) => b.urgency - a.urgency).map(({ line }) => line),
      "Other outputs": withRole("output").map((column) => valueLine(column, row)),
    };
    const heading = (title) => element("tr", {}, element("th", { colSpan: 4 }, title));
    byId("design-values").replaceChildren(
      ...Object.entries(groups).flatMap(([title, lines]) => (lines.length ? [heading(title), ...lines] : [])),
    );
    const names = (urgency) => listed(standings.filter((each) => each.urgency === urgency).flatMap((each) => each.names));
    const unbound = standings.length && data.constraints.every(({ excess }) => excess[row] !== "NaN") ? "No constraint binds it." : "";
    const held = withRole("variable").filter((column) => column.reached?.[row]).length;
    const note = [
      names(2) ? `It breaks ${names(2)}.` : names(1) ? `It is at the limit of ${names(1)}.` : unbound,
      held ? `${held} ${held === 1 ? "variable is" : "variables are"} at a bound.` : "",
      againstBaseline(data, row),
    ].join(" ");
    const badges = [STANDINGS[data.standings[row]], !selection.admits(row) && "outside the limits"].filter(Boolean);
    byId("design-note").replaceChildren(...badges.flatMap((text) => [badge(text), " "]), note);
    byId("design-title").textContent = `${data.names[row]}${row === data.marked ? `, the ${data.mark}` : ""}`;
    byId("to-marked").disabled = row === data.marked;
  });
}

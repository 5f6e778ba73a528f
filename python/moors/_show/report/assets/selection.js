// The one state that links the views: limits on columns, the designs within them, and the chosen design.

class Selection {
  constructor(data) {
    this.data = data;
    /** From a column to its [low, high]; an open end is infinite. */
    this.limits = new Map();
    this.chosen = data.marked;
    this.colour = data.columns.filter(isObjective)[2] ?? data.columns[0];
    this.views = [];
    this.setScope(false);
  }

  /** Makes the views hold every design of the run, or just those in the foreground. */
  setScope(hasEverything) {
    const { columns, count, foreground } = this.data;
    this.hasEverything = hasEverything;
    this.all = [...Array(hasEverything ? count : foreground).keys()];
    for (const column of columns) {
      const reached = hasEverything ? column.values.filter((value) => value >= column.wide[0] && value <= column.wide[1]) : [];
      [column.low, column.high] = [Math.min(column.span[0], ...reached), Math.max(column.span[1], ...reached)];
    }
    this.limit();
  }

  admits(row) {
    return [...this.limits].every(([{ values }, [low, high]]) => values[row] >= low && values[row] <= high);
  }

  /** Calls `draw` now and after each change, and at each new width. */
  watch(draw) {
    this.views.push(draw);
    drawAtEachWidth(draw);
  }

  changed() {
    for (const draw of this.views) draw();
  }

  /** Takes pairs of a column and its range, or null to lift its limit. */
  limit(...pairs) {
    for (const [column, range] of pairs) {
      if (range?.some(Number.isFinite)) this.limits.set(column, range);
      else this.limits.delete(column);
    }
    this.shown = this.all.filter((row) => this.admits(row));
    this.changed();
  }

  choose(row) {
    this.chosen = row;
    this.changed();
  }
}

/** A dragged range in round numbers, so that the limit that is shown is the limit that applies. */
function draggedRange(column, ends) {
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  if (column.levels) return [Math.max(Math.ceil(low), 0), Math.min(Math.floor(high), column.levels.length - 1)];
  const round = (value) => {
    const grain = column.log ? value / 100 : Math.min((column.high - column.low) / 200, (high - low) / 20);
    const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(grain)) + 1;
    return Number.isFinite(digits) ? Number(value.toPrecision(Math.min(Math.max(digits, 1), 15))) : value;
  };
  return [low <= column.low ? -Infinity : round(low), high >= column.high ? Infinity : round(high)];
}

function describeLimit(column, [low, high]) {
  if (column.levels) return `${column.name}: ${column.levels.slice(low, high + 1).join(", ") || "none"}`;
  const [from, to] = [formatAmount(column, low, 15), formatAmount(column, high, 15)];
  if (low === -Infinity) return `${column.name} ≤ ${to}`;
  return high === Infinity ? `${column.name} ≥ ${from}` : `${from} ≤ ${column.name} ≤ ${to}`;
}

function showLimits(selection) {
  const lift = (...columns) => selection.limit(...columns.map((column) => [column, null]));
  byId("reset").onclick = () => lift(...selection.limits.keys());
  const { count, foreground, leftOut } = selection.data;
  byId("scope").hidden = count === foreground;
  byId("everything").onchange = ({ target }) => selection.setScope(target.checked);
  selection.watch(() => {
    const { shown, all, limits } = selection;
    byId("count").textContent = `${counted(shown.length)} of ${counted(all.length)} design${all.length === 1 ? "" : "s"}`;
    if (selection.hasEverything && leftOut) byId("count").append(`, an even sample of ${counted(count + leftOut)}`);
    byId("reset").disabled = !limits.size;
    const chip = ([column, range]) =>
      element("button", { title: "Remove this limit", onclick: () => lift(column) }, describeLimit(column, range));
    byId("limits").replaceChildren(...[...limits].map(chip));
  });
}

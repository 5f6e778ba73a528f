// Designs as a CSV file, with every digit and in the units of the function. Python has made their texts safe.

function csvText(data, rows) {
  const number = ({ shrink }, value) => {
    if (!Number.isFinite(value)) return Number.isNaN(value) ? "" : value > 0 ? "inf" : "-inf";
    return String(inUnit({ unit: { factor: shrink } }, value));
  };
  const columns = data.columns.flatMap((column) => {
    const { header, cells, values, errors } = column;
    const own = [header, (row) => (cells ? (cells[values[row]] ?? "") : number(column, values[row]))];
    return errors ? [own, [`${header}_error`, (row) => number(column, Number(errors[row]))]] : [own];
  });
  const [name, standing] = data.headers;
  columns.unshift([name, (row) => data.names[row]], [standing, (row) => STANDINGS[data.standings[row]] ?? data.standings[row]]);
  const quoted = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const lines = [columns.map(([header]) => header), ...rows.map((row) => columns.map(([, cell]) => cell(row)))];
  // Excel takes a file for UTF-8 only if it starts with a byte-order mark.
  return `\ufeff${lines.map((cells) => cells.map(quoted).join(",")).join("\r\n")}\r\n`;
}

function download(data, rows) {
  const href = URL.createObjectURL(new Blob([csvText(data, rows)], { type: "text/csv" }));
  element("a", { href, download: "designs.csv" }).click();
}

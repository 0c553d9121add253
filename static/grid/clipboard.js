// Ranges of a grid to and from a spreadsheet: text with tabs between cells.

class GridClipboard {
  static MOST_ROWS = 10_000;
  static RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹";

  constructor(grid) {
    this.grid = grid;
    for (const name of ["copy", "cut", "paste"]) {
      document.addEventListener(name, (event) => grid.table.table.contains(document.activeElement) && this[name](event));
    }
  }

  // 7.80×10⁻⁵ as a spreadsheet reads it.
  static plainNumber(text) {
    const flat = (raised) => [...raised].map((mark) => (mark === "⁻" ? "-" : GridClipboard.RAISED.indexOf(mark))).join("");
    return text.replace(/×10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)/, (_all, raised) => `e${flat(raised)}`).replace(/(?<=\d)\u202f(?=\d)/g, "");
  }

  // The apostrophe keeps a spreadsheet from running the text as a formula. A paste here takes it off.
  static field(text) {
    const guarded = /^\s*[=+\-@]/.test(text) && !/^-[\d.,]+(e[-+]?\d+)?$/i.test(text) ? `'${text.trimStart()}` : text;
    return /[\t\n\r]|^"/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
  }

  // A spreadsheet puts quotes round a cell that has a tab or a new line. Any other quotes are the cell's own.
  static rowsIn(text) {
    const rows = [[]], quoted = /"([^"]*(?:""[^"]*)*)"(\t|\n|$)/y, bare = /([^\t\n]*)(\t|\n|$)/y;
    for (let at = 0, end = "\t"; end;) {
      quoted.lastIndex = bare.lastIndex = at;
      let match = quoted.exec(text);
      const isQuoted = match && /[\t\n"]/.test(match[1]) && !/^[\t\n]|\t.*\n|\n.*\t/s.test(match[1]);
      if (!isQuoted) match = bare.exec(text);
      rows.at(-1).push(isQuoted ? match[1].replaceAll('""', '"') : match[1]);
      [at, end] = [at + match[0].length, match[2]];
      if (end === "\n") rows.push([]);
    }
    return rows;
  }

  copy(event) {
    const {editor, store} = this.grid;
    if (editor.isOpen) return false;
    const {keys, columns} = this.grid.selection();
    const text = (key, column) => (column.style === "figure" ? GridClipboard.plainNumber : String)(store.text(key, column.key));
    const lines = keys.map((key) => columns.map((column) => GridClipboard.field(text(key, column))).join("\t"));
    event.clipboardData.setData("text/plain", lines.join("\n"));
    event.preventDefault();
    return true;
  }

  cut(event) {
    if (this.copy(event)) this.grid.clear();
  }

  paste(event) {
    const {grid} = this, text = event.clipboardData.getData("text/plain").replace(/\r\n?/g, "\n").replace(/\n$/, "");
    const isOneCell = !text.includes("\t") && (grid.editor.column?.style === "prose" || !text.includes("\n"));
    if (!grid.canEdit || (grid.editor.isOpen && isOneCell)) return;
    event.preventDefault();
    grid.editor.close({save: true});
    if (!text || grid.focus.key === null) return;
    let rows = GridClipboard.rowsIn(text);
    const {top, left} = grid.range(), chosen = grid.selection(), count = rows.reduce((sum, row) => sum + row.length, 0);
    if (rows.length > GridClipboard.MOST_ROWS || count > GridLine.MOST_CELLS) return grid.tell([grid.words.tooMuch], "bad");
    if (count === 1) rows = chosen.keys.map(() => chosen.columns.map(() => rows[0][0]));
    const headed = !grid.store.layout.imports && this.columnsHeaded(rows);
    if (headed) rows.shift();
    const columns = headed || grid.columns.slice(left), keys = grid.rowsFrom(top, rows.length), entries = [];
    let leftOut = 0;
    rows.forEach((row, down) => row.forEach((cell, across) => {
      if (columns[across] && grid.isTyped(columns[across])) entries.push([keys[down], columns[across].key, cell]);
      else if (cell.trim() && !["figure", "link"].includes(columns[across]?.style)) leftOut += 1;
    }));
    const notes = leftOut ? [grid.words.leftOut.replace("{0}", leftOut)] : [];
    grid.enter(entries, {isPasted: true, table: count > 1 && grid.store.layout.imports ? text : "", notes});
    const last = columns[Math.min(rows[0].length, columns.length) - 1];
    if (!headed) grid.select({key: keys[0], column: columns[0].key}, {key: keys.at(-1), column: last.key});
  }

  // Where the importer has no table of this kind, a first row of this grid's own headings still says what goes where.
  columnsHeaded([first, second]) {
    const named = first.map((text) => this.grid.columns.find(({heading, group}) => !group && gridFolded(heading) === gridFolded(text)));
    return Boolean(second) && named.filter(Boolean).length > 1 && named;
  }
}

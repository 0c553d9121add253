// Saves the table or the drawing beside a [data-save] button, as it is on show, but with all its pages.
{
  const isFrench = document.documentElement.lang === "fr";
  const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹";
  const SHOWN_NUMBER = /^([×÷]?)(-?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)(?:×10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+))?(%?)$/;

  const tidy = (text) => text.replace(/\s+/g, " ").trim();

  // A fourth decimal keeps 8,760 from being read as thousands.
  const numberField = (value) => {
    const text = String(value);
    return isFrench ? text.replace(".", ",") + (/^-?[1-9]\d{0,2}\.\d{3}$/.test(text) ? "0" : "") : text;
  };
  const textField = (text) => text && `"${(/^[=+\-@]/.test(text) ? "'" : "") + text.replaceAll('"', '""')}"`;

  // A change such as ÷2 is the factor 0.5, and 25% is 0.25.
  const numberIn = (text) => {
    if (text === "=") return 1;
    const [, sign, digits, raised = "⁰", percent] = text.replace(/\s/g, "").match(SHOWN_NUMBER) ?? [];
    if (!digits) return null;
    const power = [...raised].map((mark) => (mark === "⁻" ? "-" : RAISED.indexOf(mark))).join("");
    const value = Number((digits.replace(",", ".") * 10 ** (power - (percent ? 2 : 0))).toPrecision(15));
    return sign === "÷" ? Number((1 / value).toPrecision(3)) : value;
  };

  // Controls give way to what is chosen in them.
  const withoutControls = (cell) => {
    const copy = cell.cloneNode(true);
    const fields = cell.querySelectorAll("input, select, textarea");
    copy.querySelectorAll("input, select, textarea").forEach((control, at) => {
      const {type, value, selectedOptions} = fields[at];
      const isSilent = ["hidden", "checkbox", "radio"].includes(type);
      control.replaceWith(isSilent ? "" : selectedOptions ? selectedOptions[0]?.text ?? "" : value);
    });
    for (const form of copy.querySelectorAll("form")) form.replaceWith(` ${form.querySelector("[aria-pressed=true]")?.textContent ?? ""} `);
    for (const extra of copy.querySelectorAll("button, progress, a.button, a.ask, [aria-hidden=true], [hidden]")) extra.remove();
    for (const block of copy.querySelectorAll("br, p, div, li")) block.before("\n");
    return copy;
  };

  // A remark beside a number, such as “Incomplete”, goes to a column of its own so that the number stays one.
  const read = (cell) => {
    const copy = withoutControls(cell);
    const isNumeric = cell.matches("td.n");
    const isChoice = cell.querySelector(".segments");
    const asides = isNumeric || isChoice ? [...copy.querySelectorAll(".hint, .badge")] : [];
    const remarks = asides.map((aside) => { aside.remove(); return tidy(aside.textContent); });
    const lines = copy.textContent.split("\n").map(tidy).filter(Boolean);
    if (!isNumeric) return {field: textField(lines.join(" ")), remarks};
    const exact = cell.dataset.value ? Number(cell.dataset.value) : NaN;
    const value = Number.isFinite(exact) ? exact : numberIn(lines[0] ?? "");
    if (value === null) return {field: lines.join() === "—" ? "" : textField(lines.join(" ")), remarks};
    return {field: numberField(value), remarks: [...lines.slice(1), ...remarks]};
  };

  const allRowsOf = async (frame) => {
    const table = frame.querySelector("table");
    if (!table.dataset.sheet) return [...table.rows];
    const [address, rows] = [new URL(document.querySelector(".pager a").href), []];
    for (let page = 1; ; page += 1) {
      address.searchParams.set("page", page);
      const text = await (await fetch(address)).text();
      const sheet = new DOMParser().parseFromString(text, "text/html")
        .querySelector(`[aria-label="${CSS.escape(frame.getAttribute("aria-label"))}"] > table[data-sheet]`);
      rows.push(...[...sheet.rows].slice(page > 1 ? 1 : 0));
      if (sheet.dataset.sheet === "last") return rows;
    }
  };

  const csvOf = (rows, remarksHead) => {
    const grid = rows.map(() => []);
    rows.forEach((row, top) => {
      let left = 0;
      for (const cell of row.cells) {
        while (grid[top][left]) left += 1;
        const found = read(cell);
        // A cell that spans rows is repeated on each, so that the rows can be sorted and filtered.
        for (const line of grid.slice(top, top + cell.rowSpan)) {
          for (let step = 0; step < cell.colSpan; step += 1) line[left + step] = step ? {field: "", remarks: []} : found;
        }
        left += cell.colSpan;
      }
    });
    // A last column with no heading holds links to edit.
    const heads = [...rows[0].cells];
    const hasActions = heads[0].matches("th") && heads[heads.length - 1].matches("td:empty");
    const columns = [...grid[0].keys()].slice(0, hasActions ? -1 : undefined);
    const remarked = columns.filter((at) => grid.some((line) => line[at]?.remarks.length));
    const lines = grid.map((line, top) => columns.flatMap((at) => {
      const {field = "", remarks = []} = line[at] ?? {};
      return remarked.includes(at) ? [field, textField(top ? remarks.join("; ") : remarksHead)] : [field];
    }));
    return `\ufeff${lines.map((line) => line.join(isFrench ? ";" : ",")).join("\r\n")}\r\n`;
  };

  // A drawing carries its colours as attributes, so only its links and its buttons need to go.
  const svgOf = (drawing) => {
    const copy = drawing.cloneNode(true);
    for (const control of copy.querySelectorAll("[data-fold], .selected, .colleague")) control.remove();
    for (const link of copy.querySelectorAll("a")) {
      const group = document.createElementNS(copy.namespaceURI, "g");
      const isButton = !link.querySelector("text") && link.querySelector("circle.outline.stroke-accent");
      if (!isButton) group.append(...link.childNodes);
      link.replaceWith(group);
    }
    return `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(copy)}`;
  };

  document.addEventListener("click", async (event) => {
    const button = event.target.closest("[data-save]");
    if (!button) return;
    const frame = button.previousElementSibling;
    const {save, remarks} = button.dataset;
    button.disabled = true;
    const rows = save === "csv" && await allRowsOf(frame).catch(() => null);
    button.disabled = false;
    // Part of a table would pass for the whole.
    if (rows === null) return showOffline(true);
    const content = rows ? csvOf(rows, remarks) : svgOf(frame.querySelector("svg"));
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([content], {type: save === "csv" ? "text/csv" : "image/svg+xml"}));
    link.download = `${frame.getAttribute("aria-label").replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 80)}.${save}`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  });
}

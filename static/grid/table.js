// Draws a grid as a table. Only the rows in sight, and the one with the focus, are in the page.

const gridPart = (tag, properties = {}, ...children) => {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
};
const gridSet = (element, name, value) => {
  if (value === null || value === undefined || value === false) element.removeAttribute(name);
  else if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
};

class GridTable {
  static BEYOND_SIGHT = 150;
  rows = new Map();
  heights = new Map();
  usualHeight = 0;
  spacers = [];
  // Counts the changes to what the cells say. A row is painted again after one, or if its part of the range changes.
  edition = 0;

  constructor(frame, grid) {
    Object.assign(this, {frame, grid, table: frame.querySelector("table")});
    frame.addEventListener("scroll", () => this.draw(), {passive: true});
    addEventListener("resize", () => this.fitHeight());
    let width;
    new ResizeObserver(() => requestAnimationFrame(() => {
      if (this.columns && width !== frame.clientWidth) this.fit();
      width = frame.clientWidth;
      this.draw();
    })).observe(frame);
  }

  setColumns(columns) {
    this.columns = columns;
    const hasGroups = columns.some(({group}) => group);
    const upper = gridPart("tr", {}, gridPart("th", {className: "row-number", rowSpan: hasGroups ? 2 : 1}, gridPart("span", {className: "unseen"}, this.grid.words.row)));
    const lower = hasGroups ? gridPart("tr") : upper;
    this.heads = new Map();
    columns.forEach((column, place) => {
      const head = gridPart("th", {scope: "col", tabIndex: -1, className: this.classOf(column, place)}, column.heading);
      if (column.unit) head.append(" ", gridPart("small", {}, column.unit));
      head.dataset.column = column.key;
      this.heads.set(column.key, head);
      if (!column.group) return upper.append(Object.assign(head, {rowSpan: hasGroups ? 2 : 1}));
      lower.append(head);
      if (this.startsGroup(place)) upper.append(gridPart("th", {scope: "colgroup", className: "group starts"}, column.group));
      else upper.lastChild.colSpan += 1;
    });
    this.headRows = hasGroups ? 2 : 1;
    this.table.tHead.replaceChildren(...new Set([upper, lower]));
    [...this.table.tHead.rows].forEach((row, place) => gridSet(row, "aria-rowindex", place + 1));
    this.table.querySelector("colgroup").replaceChildren(...[0, ...columns].map(() => gridPart("col")));
    this.fit();
  }

  startsGroup(place) {
    const [before, own] = [this.columns[place - 1], this.columns[place]];
    return Boolean(own.group || before?.group) && own.group !== before?.group;
  }

  classOf(column, place) {
    return [`is-${column.style}`, !place && "first", this.startsGroup(place) && "starts"].filter(Boolean).join(" ");
  }

  // Text takes what room is left. The figures at the end stay in sight, as the first column does.
  fit() {
    const rem = parseFloat(getComputedStyle(document.documentElement).fontSize), isRoomy = this.frame.clientWidth > 48 * rem, first = 2.75 * rem;
    const grows = ({style, group}) => (style === "line" || style === "prose") && !group;
    const sum = (columns) => columns.reduce((total, {width}) => total + width * rem, 0);
    const spare = Math.max(this.frame.clientWidth - first - sum(this.columns), 0), growing = sum(this.columns.filter(grows));
    const widths = this.columns.map((column) => Math.floor(column.width * rem * (1 + (grows(column) ? spare / growing : 0))));
    if (!isRoomy) widths[0] = Math.min(widths[0], 6 * rem);
    [...this.table.querySelectorAll("col")].forEach((col, place) => { col.style.width = `${place ? widths[place - 1] : first}px`; });
    this.table.style.width = `${widths.reduce((total, width) => total + width, first)}px`;
    let right = 0;
    this.rights = new Map();
    for (let place = this.columns.length - 1; isRoomy && ["figure", "link"].includes(this.columns[place].style); place -= 1) {
      this.rights.set(this.columns[place].key, right);
      right += widths[place];
    }
    for (const [key, head] of this.heads) this.pin(head, key);
    this.frame.classList.toggle("roomy", isRoomy);
    this.frame.style.scrollPadding = `${this.table.tHead.offsetHeight}px ${right}px 0 ${widths[0] + (isRoomy ? first : 0)}px`;
    this.fitHeight();
    this.heights.clear();
    this.tops = null;
    this.shape = {};
  }

  // Where there is room, the grid ends with the window, and the page need not scroll as well.
  fitHeight() {
    const room = innerHeight - this.frame.getBoundingClientRect().top - scrollY - 12;
    this.frame.style.setProperty("--room", room > 420 ? `${room}px` : "");
  }

  pin(cell, column) {
    cell.classList.toggle("pinned", this.rights.has(column));
    cell.style.right = this.rights.has(column) ? `${this.rights.get(column)}px` : "";
  }

  rekey(anew) {
    for (const name of ["rows", "heights"]) this[name] = new Map([...this[name]].map(([key, value]) => [anew(key), value]));
  }

  cell(key, column) { return key === null ? this.heads.get(column) : this.rows.get(key)?.byColumn.get(column); }

  reveal(key, column) {
    const {scrollLeft} = this.frame;
    this.cell(key, column)?.scrollIntoView({block: "nearest", inline: "nearest"});
    if (this.rights.has(column)) this.frame.scrollLeft = scrollLeft;
  }

  placeOf(element) {
    const cell = element.closest("[data-column]");
    return cell && this.table.contains(cell) ? {key: cell.parentElement.key ?? null, column: cell.dataset.column} : null;
  }

  // The row that must not move on the screen while rows above it come, go or are measured.
  anchor() {
    const {top, bottom} = this.frame.getBoundingClientRect(), {places, focus} = this.grid;
    if (!this.frame.scrollTop) return null;
    for (const key of [focus.key, ...this.rows.keys()]) {
      const box = places.has(key) && this.rows.get(key)?.getBoundingClientRect();
      if (box && box.bottom > top && box.top < bottom) return {key, below: box.top - top};
    }
    return null;
  }

  // How far down each row is, as far as the rows above have been seen.
  topsOf(keys) {
    if (this.tops && this.keys === keys) return this.tops;
    const tops = new Float64Array(keys.length + 1), usual = this.usualHeight || 32;
    for (let place = 0; place < keys.length; place += 1) tops[place + 1] = tops[place] + (this.heights.get(keys[place]) ?? usual);
    return Object.assign(this, {keys, tops}).tops;
  }

  measure() {
    for (const [key, row] of this.rows) {
      const {height} = row.getBoundingClientRect(), known = this.heights.get(key) ?? this.usualHeight;
      if (Math.abs(height - known) > 0.1) this.tops = null;
      this.heights.set(key, height);
    }
    if (!this.usualHeight && this.rows.size > 5) this.usualHeight = [...this.heights.values()].reduce((sum, one) => sum + one) / this.heights.size;
  }

  // `wanted` is a row to bring into sight.
  draw(wanted) {
    if (!this.columns) return;
    const {keys, places, focus} = this.grid, {frame} = this;
    const tops = this.topsOf(keys), anchor = this.anchor();
    const height = frame.scrollHeight > frame.clientHeight ? frame.clientHeight : innerHeight;
    let top = anchor ? tops[places.get(anchor.key)] - anchor.below : Math.min(frame.scrollTop, tops.at(-1) - frame.clientHeight);
    const goal = tops[places.get(wanted)], isFar = goal < top - 100 || goal > top + height + 100;
    if (isFar) top = goal - height / 2;
    const shown = [];
    keys.forEach((key, place) => {
      const isNear = tops[place + 1] > top - GridTable.BEYOND_SIGHT && tops[place] < top + height + GridTable.BEYOND_SIGHT;
      if (isNear || key === focus.key) shown.push(place);
    });
    this.show(shown, tops);
    this.measure();
    const held = !isFar && anchor && this.rows.get(anchor.key);
    const drift = held ? held.getBoundingClientRect().top - frame.getBoundingClientRect().top - anchor.below : 0;
    if (Math.abs(drift) >= 1) frame.scrollTop += drift;
    frame.toggleAttribute("data-more-right", frame.scrollLeft + frame.clientWidth < frame.scrollWidth - 1);
    gridSet(this.table, "aria-rowcount", keys.length + this.headRows);
  }

  show(shown, tops) {
    const {keys, focus, sorting} = this.grid, body = this.table.tBodies[0], rows = new Map(), children = [];
    const range = this.grid.range();
    let gaps = 0;
    const gap = (from, to) => {
      if (to <= from) return;
      const spacer = this.spacers[gaps++] ??= gridPart("tr", {className: "spacer", ariaHidden: "true"}, gridPart("td"));
      spacer.style.height = `${Math.round(tops[to] - tops[from])}px`;
      children.push(spacer);
    };
    shown.forEach((place, at) => {
      gap(at ? shown[at - 1] + 1 : 0, place);
      const row = this.rows.get(keys[place]) ?? gridPart("tr", {byColumn: new Map()}, gridPart("th", {scope: "row", className: "row-number"}));
      rows.set(keys[place], this.paint(row, keys[place], place, range));
      children.push(row);
    });
    gap(shown.length ? shown.at(-1) + 1 : 0, keys.length);
    this.rows = rows;
    GridTable.arrange(body, children);
    for (const [key, head] of this.heads) {
      gridSet(head, "tabindex", focus.key === null && focus.column === key ? 0 : -1);
      gridSet(head, "aria-sort", sorting?.column === key && (sorting.sign > 0 ? "ascending" : "descending"));
    }
  }

  // Without moving the child that has the focus, which would lose it.
  static arrange(parent, children) {
    const kept = new Set(children), pivot = children.findIndex((child) => child.parentNode === parent && child.contains(document.activeElement));
    for (const child of [...parent.children]) if (!kept.has(child)) child.remove();
    for (let at = pivot - 1; at >= 0; at -= 1) {
      if (children[at].nextSibling !== children[at + 1]) children[at + 1].before(children[at]);
    }
    for (let at = pivot + 1; at < children.length; at += 1) {
      const due = at ? children[at - 1].nextSibling : parent.firstChild;
      if (due !== children[at]) parent.insertBefore(children[at], due);
    }
  }

  paint(row, key, place, range) {
    const {store, words, focus} = this.grid, stored = store.stored.get(key), isInRange = place >= range.top && place <= range.bottom;
    const painted = [this.edition, place, isInRange && [range.left, range.right], focus.key === key && focus.column].join();
    if (row.painted === painted && row.shape === this.shape) return row;
    Object.assign(row, {key, painted});
    gridSet(row, "aria-rowindex", place + this.headRows + 1);
    gridSet(row, "data-presence", stored?.place || null);
    const number = row.firstChild, threads = store.threads[stored?.place], label = stored ? String(place + 1) : "+";
    if (number.shown !== label) number.replaceChildren(number.shown = label);
    number.classList.toggle("discussed", Boolean(threads));
    gridSet(number, "title", threads ? words.comments.replace("{0}", threads) : !stored && words.newRow);
    if (row.shape !== this.shape) this.reshape(row);
    const told = new Set();
    this.columns.forEach((column, at) => {
      const isChosen = isInRange && at >= range.left && at <= range.right;
      this.paintCell(row.byColumn.get(column.key), key, column, isChosen, told);
    });
    return row;
  }

  reshape(row) {
    row.shape = this.shape;
    row.byColumn = new Map(this.columns.map((column, place) => {
      const cell = row.byColumn.get(column.key) ?? gridPart("td", {tabIndex: -1}, gridPart("div"));
      Object.assign(cell, {className: this.classOf(column, place), shown: null}).dataset.column = column.key;
      gridSet(cell, "aria-readonly", !this.grid.isTyped(column) && "true");
      this.pin(cell, column.key);
      return [column.key, cell];
    }));
    GridTable.arrange(row, [row.firstChild, ...row.byColumn.values()]);
  }

  paintCell(cell, key, column, isChosen, told) {
    const {store, focus, saved} = this.grid, entry = store.entry(key, column.key), text = store.text(key, column.key);
    const hint = text ? "" : this.grid.hint(key, column);
    const state = entry ? entry.state ?? "sending" : saved.has(`${key}\n${column.key}`) ? "saved" : null;
    const hasFocus = focus.key === key && focus.column === column.key;
    // A row says each reason once.
    const problem = entry?.problem && !told.has(entry.problem) ? entry.problem : "";
    told.add(problem);
    const shown = [text, hint, state, problem, isChosen, hasFocus, store.stored.has(key)].join("\0");
    if (cell.shown === shown) return;
    cell.shown = shown;
    cell.tabIndex = hasFocus ? 0 : -1;
    gridSet(cell, "aria-selected", isChosen);
    gridSet(cell, "data-state", state);
    gridSet(cell, "aria-invalid", (state === "refused" || state === "conflict") && "true");
    const content = [text, hint, state === "conflict", problem, store.stored.has(key)].join("\0");
    if (cell.content === content) return;
    cell.content = content;
    cell.firstChild.replaceChildren(column.style === "link" ? this.link(key, column, text) : text || gridPart("span", {className: "faint"}, hint));
    cell.querySelector(".problem")?.remove();
    if (problem) cell.append(gridPart("p", {className: "problem"}, state === "conflict" ? `${problem} ${this.grid.words.choose}` : problem));
  }

  link(key, column, text) {
    if (text) return gridPart("a", {href: this.grid.addressOf(column.address, text), tabIndex: -1, className: "tag"}, text);
    const isOffered = column.action && this.grid.canEdit && this.grid.store.stored.has(key);
    return isOffered ? gridPart("button", {type: "button", tabIndex: -1, className: "link"}, column.action) : "";
  }
}

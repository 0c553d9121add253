// A grid: which cells are chosen, and what can be done with them. The server declares its columns.

class Grid {
  keys = [];
  places = new Map();
  columns = [];
  // The cell that has the focus, and the far corner of the range. A heading's key is null.
  focus = {key: null, column: null};
  extent = this.focus;
  // The column from which Tab set out, and to which Enter comes back.
  runStart = null;
  // Sorting and filtering are done once, so that a row does not jump or vanish as it is typed in.
  sorting = null;
  hidden = new Set();
  addedColumns = new Set();
  saved = new Set();

  constructor(section) {
    const {address, study, shelf, words, canEdit} = section.dataset;
    Object.assign(this, {study, words: JSON.parse(words), canEdit: Boolean(canEdit)});
    this.store = new GridStore(shelf, this);
    this.line = new GridLine(address, this.store, this);
    this.table = new GridTable(section.querySelector(".grid-frame"), this);
    this.offers = new GridOffers(section.querySelector("[role=listbox]"));
    this.editor = new GridEditor(this);
    this.keyboard = new GridKeyboard(this);
    this.tools = new GridTools(this, section);
    new GridPointer(this);
    new GridClipboard(this);
    for (const name of ["changed", "parapet:changed"]) document.addEventListener(name, () => this.line.refresh());
    document.addEventListener("parapet:undoing", ({detail}) => detail.push(this.line.settled()));
    addEventListener("online", () => this.line.refresh());
    addEventListener("pageshow", ({persisted}) => persisted && this.line.refresh());
    addEventListener("pagehide", () => this.leave());
    addEventListener("beforeunload", (event) => {
      const {queue, unsaved, isKept} = this.store;
      if ((queue.length && this.line.trouble) || (unsaved.size && !isKept)) event.preventDefault();
    });
    this.store.restore();
    this.send();
  }

  send() {
    if (!this.isLeaving) this.line.send();
  }

  leave() {
    this.isLeaving = true;
    this.editor.close({save: true});
    this.tools.saveAbove();
    this.line.sendOnLeaving();
    this.isLeaving = false;
  }

  tell(texts, tone) { this.tools.tell(texts, tone); }
  isTyped({style}) { return this.canEdit && style !== "figure" && style !== "link"; }
  addressOf(pattern, text) {
    const here = new URLSearchParams(location.search);
    here.set("row", text);
    const filled = {"{0}": text, "{back}": `${location.pathname}?${here}`};
    return `${this.study}/${pattern.replace(/{(0|back)}/g, (mark) => encodeURIComponent(filled[mark]))}`;
  }

  placeOfColumn(key) { return this.columns.findIndex((column) => column.key === key); }
  get column() { return this.columns[this.placeOfColumn(this.focus.column)]; }

  carried(key, column) {
    for (let place = (this.places.get(key) ?? 0) - 1; isDraft(key) && place >= 0; place -= 1) {
      const text = this.store.text(this.keys[place], column);
      if (text || !isDraft(this.keys[place])) return text;
    }
    return "";
  }

  hint(key, column) { return column.is_carried && isDraft(key) ? this.carried(key, column.key) : this.store.stored.get(key)?.hints?.[column.key] ?? ""; }

  // What the store tells.

  rekeyed(anew) {
    [this.focus, this.extent] = [this.focus, this.extent].map(({key, column}) => ({key: anew(key), column}));
    this.hidden = new Set([...this.hidden].map(anew));
    if (this.sorting) this.sorting.ranks = new Map([...this.sorting.ranks].map(([key, rank]) => [anew(key), rank]));
    this.places = new Map([...this.places].map(([key, place]) => [anew(key), place]));
    this.table.rekey(anew);
  }

  answered({notes, error, is_imported}, cells, batch) {
    this.tell([...is_imported ? [] : batch.notes ?? [], ...notes], batch.act || (is_imported && notes.length === 1) ? "good" : "warn");
    this.tell(error ? [error] : [], "bad");
    for (const [key, column] of is_imported ? [] : cells) this.saved.add(`${key}\n${column}`);
    clearTimeout(this.savedTimer);
    this.savedTimer = setTimeout(() => {
      this.saved.clear();
      this.table.edition += 1;
      this.draw();
    }, 2500);
  }

  changed() {
    const {store} = this;
    if (!store.layout) return this.tools.draw();
    const isFirst = !this.columns.length, oldPlace = this.places.get(this.focus.key) ?? 0;
    this.layOut();
    let keys = this.canEdit ? this.withOneBlankAtTheEnd(store.order()) : store.order();
    if (this.hidden.size) keys = keys.filter((key) => !this.hidden.has(key));
    const rank = (key) => this.sorting.ranks.get(key) ?? Number.MAX_SAFE_INTEGER;
    if (this.sorting) keys.sort((one, other) => rank(one) - rank(other));
    const isSame = keys.length === this.places.size && keys.every((key, place) => key === this.keys[place]);
    if (!isSame) Object.assign(this, {keys, places: new Map(keys.map((key, place) => [key, place]))});
    this.table.edition += 1;
    const tag = isFirst && new URLSearchParams(location.search).get("row"), asked = tag && keys.find((key) => store.storedText(key, "id") === tag);
    if (isFirst) this.extent = this.focus = {key: asked || (keys[0] ?? null), column: this.firstColumn().key};
    const isLost = ({key, column}) => (key !== null && !this.places.has(key)) || this.placeOfColumn(column) < 0;
    if (isLost(this.focus)) {
      const key = this.places.has(this.focus.key) ? this.focus.key : keys[Math.min(oldPlace, keys.length - 1)] ?? null;
      this.extent = this.focus = {key, column: (this.column ?? this.columns[0]).key};
    }
    if (isLost(this.extent)) this.extent = this.focus;
    this.draw();
    if (isFirst) this.table.fitHeight();
    // An empty grid is there to be typed in.
    if (isFirst && (asked || (this.canEdit && !store.stored.size)) && document.activeElement === document.body) this.select(this.focus);
  }

  withOneBlankAtTheEnd(keys) {
    const {store} = this, isBlank = (key) => Boolean(key) && isDraft(key) && !store.unsaved.has(key);
    if (!isBlank(keys.at(-1))) keys.push(store.addDraft());
    while (isBlank(keys.at(-2)) && keys.at(-1) !== this.focus.key) store.drafts.delete(keys.pop());
    return keys;
  }

  // A tag that is given by itself need not be passed on each row.
  firstColumn() { return this.columns[this.store.layout.first_column]; }

  // With the columns that are added here, and that the server does not have until something is stored in them.
  layOut() {
    const {layout, unsaved, typing} = this.store, declared = layout.columns.filter(({above}) => !above);
    const used = [...unsaved.values()].flatMap(Object.keys), known = new Set(layout.columns.map(({key}) => key)), added = [];
    for (const key of new Set([...this.addedColumns, ...used, typing?.column ?? ""])) {
      const [prefix, name] = key.split("\t"), family = layout.families.find(({columns}) => columns.some((one) => one.key === prefix));
      for (const column of family && name ? family.columns : []) {
        const group = family.offers.find(([offered]) => offered === name)?.[1] ?? name, own = `${column.key}\t${name}`;
        if (!known.has(own)) added.push({...column, key: own, group});
        known.add(own);
      }
    }
    const addedKeys = added.map(({key}) => key).join("\n");
    if (layout === this.laidOut && addedKeys === this.addedKeys) return;
    const end = declared.findLastIndex(({style}) => style !== "figure" && style !== "link") + 1;
    Object.assign(this, {laidOut: layout, addedKeys, columns: [...declared.slice(0, end), ...added, ...declared.slice(end)]});
    this.table.setColumns(this.columns);
    this.tools.setLayout(layout);
  }

  draw(wanted) {
    const hadFocus = this.table.table.contains(document.activeElement);
    this.isDrawing = true;
    this.table.draw(wanted);
    if (hadFocus && !this.editor.isOpen) this.table.cell(this.focus.key, this.focus.column)?.focus({preventScroll: true});
    this.isDrawing = false;
    this.tools.draw();
  }

  // Choosing cells.

  range() {
    const rows = [this.focus, this.extent].map(({key}) => this.places.get(key) ?? -1);
    const columns = [this.focus, this.extent].map(({column}) => this.placeOfColumn(column));
    return {top: Math.min(...rows), bottom: Math.max(...rows), left: Math.min(...columns), right: Math.max(...columns)};
  }

  selection() {
    const {top, bottom, left, right} = this.range();
    return {keys: top < 0 ? [] : this.keys.slice(top, bottom + 1), columns: this.columns.slice(left, right + 1)};
  }

  select(focus, extent = focus, {reveal = true} = {}) {
    // Taking the focus from a field saves it, which must be done for the row that it was about.
    if (!this.table.table.contains(document.activeElement)) document.activeElement?.blur();
    const shown = focus === this.focus ? extent : focus;
    Object.assign(this, {focus, extent});
    this.draw(reveal ? shown.key : undefined);
    this.table.cell(focus.key, focus.column)?.focus({preventScroll: true});
    if (reveal) this.table.reveal(shown.key, shown.column);
  }

  selectRows(first, last) {
    this.select({key: first, column: this.columns[0].key}, {key: last, column: this.columns.at(-1).key}, {reveal: false});
  }

  selectAll() {
    const used = this.keys.filter((key) => !isDraft(key) || this.store.unsaved.has(key));
    if (used.length) this.selectRows(used[0], used.at(-1));
  }

  step(down, across, extending) {
    const from = extending && this.focus.key ? this.extent : this.focus, within = (value, low, high) => Math.max(Math.min(value, high), low);
    const place = within((this.places.get(from.key) ?? -1) + down, extending || down < -1 ? 0 : -1, this.keys.length - 1);
    const to = {key: this.keys[place] ?? null, column: this.columns[within(this.placeOfColumn(from.column) + across, 0, this.columns.length - 1)].key};
    this.runStart = null;
    this.select(extending && this.focus.key ? this.focus : to, to);
  }

  // Whether there was a cell to go to. If not, Tab leaves the grid.
  tab(sign) {
    const from = this.placeOfColumn(this.focus.column), stops = this.columns.filter((column) => this.isTyped(column));
    if (this.focus.key === null || !stops.length) return false;
    const ahead = stops.filter(({key}) => sign * (this.placeOfColumn(key) - from) > 0).at(sign > 0 ? 0 : -1);
    const key = ahead ? this.focus.key : this.keys[this.places.get(this.focus.key) + sign];
    if (!key) return false;
    this.runStart = ahead ? this.runStart ?? this.focus.column : null;
    this.select({key, column: ahead?.key ?? (sign > 0 ? this.startOf(key, this.firstColumn().key) : stops.at(-1).key)});
    return true;
  }

  nextRow(sign) {
    const key = this.keys[this.places.get(this.focus.key) + sign] ?? this.focus.key;
    const column = sign > 0 && this.placeOfColumn(this.runStart) >= 0 ? this.startOf(key, this.runStart) : this.focus.column;
    this.runStart = null;
    this.select({key, column});
  }

  // Past what a new row takes from the one above.
  startOf(key, column) {
    const place = this.placeOfColumn(column);
    return this.columns[place].is_carried && this.carried(key, column) ? this.columns[place + 1].key : column;
  }

  goToColumn(column) {
    this.addedColumns.add(column);
    this.runStart = null;
    this.changed();
    this.select({key: this.focus.key ?? this.keys[0], column});
  }

  nextHeld() {
    this.filterBy(this.tools.filter.value = "");
    const rank = (key, column) => this.places.get(key) * this.columns.length + this.placeOfColumn(column);
    const held = this.store.heldCells().filter(([key]) => this.places.has(key)).sort((one, other) => rank(...one) - rank(...other));
    const wrong = held.filter(([key, column]) => this.store.held[key][column].state !== "waiting"), cells = wrong.length ? wrong : held;
    const [key, column] = cells.find((cell) => rank(...cell) > rank(this.focus.key, this.focus.column)) ?? cells[0] ?? [];
    if (key) this.extent = this.focus = {key, column: this.placeOfColumn(column) < 0 ? this.focus.column : column};
  }

  sortBy(column) {
    const sign = this.sorting?.column !== column ? 1 : this.sorting.sign > 0 ? -1 : 0;
    const isNumeric = ["number", "figure"].includes(this.columns[this.placeOfColumn(column)].style);
    const words = new Intl.Collator(document.documentElement.lang, {numeric: true, sensitivity: "base"});
    const rows = [...this.store.stored.keys()].map((key) => {
      const text = this.store.text(key, column).replace(/^—$/, "");
      return {key, text, number: isNumeric ? parseFloat(GridClipboard.plainNumber(text).replace(",", ".")) : NaN};
    });
    // Numbers, then words, then blanks, in either direction.
    const sort = ({text, number}) => (!text ? 2 : Number.isNaN(number) ? 1 : 0);
    rows.sort((one, other) => sort(one) - sort(other) || sign * (sort(one) ? words.compare(one.text, other.text) : one.number - other.number));
    this.sorting = sign ? {column, sign, ranks: new Map(rows.map(({key}, rank) => [key, rank]))} : null;
    this.table.frame.scrollTop = 0;
    this.changed();
  }

  filterBy(text) {
    const words = gridFolded(text).split(" "), {stored, unsaved} = this.store;
    const matches = (row) => words.every((word) => (row.folded ??= gridFolded(Object.values(row.cells).join(" "))).includes(word));
    this.hidden = new Set(text.trim() ? [...stored].filter(([key, row]) => !matches(row) && !unsaved.has(key)).map(([key]) => key) : []);
    this.table.frame.scrollTop = 0;
    this.places = new Map();
    this.changed();
  }

  // Changing cells and rows.

  open(how = {}) {
    const {key, column} = this.focus;
    if (this.column.style === "link" && !how.anew) this.table.cell(key, column).querySelector("a, button")?.click();
    if (!this.isTyped(this.column)) return;
    this.select(this.focus);
    this.editor.open(key, this.column, how);
  }

  // As one edit. Each entry is a row, a column, a text and, if it has been open a while, what the cell then held.
  enter(entries, {isPasted = false, ...more} = {}) {
    const {store} = this, rows = {};
    for (const [key, column, text, was = store.storedText(key, column)] of entries) {
      if (text !== store.text(key, column) || store.held[key]?.[column] || (isPasted && text)) (rows[key] ??= {})[column] = {text, was, is_pasted: isPasted};
    }
    if (!Object.keys(rows).length) {
      this.tell(more.notes ?? [], "warn");
      return store.changed();
    }
    for (const {key: column} of this.columns.filter((one) => one.is_carried)) {
      let above;
      for (const [key, cells] of Object.entries(rows)) {
        above = cells[column]?.text || store.text(key, column) || (above ?? this.carried(key, column));
        if (isDraft(key) && above && !cells[column]?.text && !store.entry(key, column)) cells[column] = {text: above, was: ""};
      }
    }
    store.add({rows, ...more});
  }

  clear() {
    const {keys, columns} = this.selection();
    const cleared = columns.filter((column) => this.isTyped(column) && (column.key !== "id" || columns.length === 1));
    this.enter(keys.flatMap((key) => cleared.map((column) => [key, column.key, ""])));
  }

  // From the first row of the range, or for a single row from the one above.
  fillDown() {
    const {keys, columns} = this.selection(), source = keys.length > 1 ? keys.shift() : this.keys[this.range().top - 1];
    const filled = source ? columns.filter((column) => this.isTyped(column) && column.key !== "id") : [];
    this.enter(keys.flatMap((key) => filled.map((column) => [key, column.key, this.store.text(source, column.key)])));
  }

  draftAfter(above) {
    const key = this.store.addDraft(above);
    if (this.sorting?.ranks.has(above)) this.sorting.ranks.set(key, this.sorting.ranks.get(above));
    return key;
  }

  // For a paste. One that starts in a new row makes more of them, and writes over nothing below.
  rowsFrom(top, count) {
    const keys = this.keys.slice(top, top + count), isInserted = this.store.drafts.get(keys[0]) !== undefined;
    if (isInserted) keys.length = 1;
    while (keys.length < count) keys.push(this.draftAfter(isInserted ? keys.at(-1) : undefined));
    return keys;
  }

  insertRow(isAbove) {
    if (!this.canEdit) return;
    const {top, bottom} = this.range(), place = isAbove && !this.sorting ? top - 1 : bottom;
    const key = place === this.keys.length - 1 ? this.keys[place] : this.draftAfter(this.keys[place] ?? null);
    this.store.changed();
    this.select({key, column: this.isTyped(this.column) ? this.focus.column : this.firstColumn().key});
  }

  deleteRows() {
    if (this.canEdit) this.store.remove(this.selection().keys);
  }

  moveRows(sign) {
    const order = this.keys.filter((key) => !isDraft(key)), keys = this.selection().keys.filter((key) => !isDraft(key));
    if (!this.canEdit || this.sorting || this.hidden.size || !keys.length) return;
    const first = order.indexOf(keys[0]), passed = order[sign < 0 ? first - 1 : first + keys.length];
    if (!passed) return;
    const above = sign < 0 ? order[first - 2] ?? null : passed;
    this.store.add({after: Object.fromEntries(keys.map((key, place) => [key, keys[place - 1] ?? above]))});
    this.select(this.focus, this.extent);
  }

  keepOrder() {
    const keys = [...this.sorting.ranks].sort((one, other) => one[1] - other[1]).map(([key]) => key).filter((key) => this.store.stored.has(key));
    this.sorting = null;
    this.store.add({after: Object.fromEntries(keys.map((key, place) => [key, keys[place - 1] ?? null]))});
  }
}

for (const section of document.querySelectorAll("[data-grid]")) section.grid = new Grid(section);

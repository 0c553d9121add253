// The field in which a cell is typed, and the list of what is offered there.

const gridFolded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/\s+/g, " ").trim();

class GridOffers {
  static MOST = 9;
  offers = [];

  constructor(list) {
    this.list = list;
    // The field keeps the focus.
    list.addEventListener("mousedown", (event) => event.preventDefault());
    list.addEventListener("click", ({target}) => target.offer && this.take(target.offer));
    addEventListener("scroll", () => this.field && this.place(), {capture: true, passive: true});
  }

  // Those that start with the text come first, then those that hold all its words. Each offer is [text, folded].
  static matching(offers, text) {
    const typed = gridFolded(text), words = typed.split(" "), starting = [], holding = [];
    for (const offer of offers) {
      if (offer[1].startsWith(typed)) starting.push(offer);
      else if (holding.length < GridOffers.MOST && words.every((word) => ` ${offer[1]}`.includes(word.length > 2 ? word : ` ${word}`))) holding.push(offer);
      if (starting.length >= GridOffers.MOST) break;
    }
    return [...starting, ...holding].slice(0, GridOffers.MOST);
  }

  show(field, offers, take, chosen = -1) {
    if (!offers.length) return this.hide();
    Object.assign(this, {field, offers, take});
    const option = (offer, place) => gridPart("li", {id: `${this.list.id}-${place}`, role: "option", offer}, offer[0]);
    this.list.replaceChildren(...offers.map(option));
    this.list.hidden = false;
    gridSet(field, "aria-controls", this.list.id);
    this.choose(chosen);
    this.place();
  }

  hide() {
    for (const name of ["aria-controls", "aria-activedescendant"]) this.field?.removeAttribute(name);
    Object.assign(this, {field: null, offers: [], chosen: -1});
    this.list.hidden = true;
  }

  place() {
    const box = this.field.getBoundingClientRect(), {offsetHeight, offsetWidth, style} = this.list;
    const fitsBelow = box.bottom + offsetHeight < (visualViewport?.height ?? innerHeight) || box.top < offsetHeight;
    style.top = `${fitsBelow ? box.bottom + 2 : box.top - offsetHeight - 2}px`;
    style.left = `${Math.max(Math.min(box.left, document.documentElement.clientWidth - offsetWidth - 4), 4)}px`;
  }

  choose(place) {
    this.chosen = place;
    [...this.list.children].forEach((option, at) => gridSet(option, "aria-selected", at === place));
    gridSet(this.field, "aria-activedescendant", this.list.children[place]?.id);
  }

  // Whether the key was the list's.
  steer({key}) {
    if (!this.offers.length || (key !== "ArrowDown" && key !== "ArrowUp")) return false;
    const stops = this.offers.length + 1;
    this.choose((this.chosen + 1 + (key === "ArrowDown" ? 1 : stops - 1)) % stops - 1);
    return true;
  }

  takeChosen() {
    const offer = this.offers[this.chosen];
    if (offer) this.take(offer);
    return Boolean(offer);
  }
}

class GridEditor {
  constructor(grid) {
    this.grid = grid;
    this.field = gridPart("textarea", {rows: 1, className: "grid-editor", ariaAutoComplete: "list", autocomplete: "off", autocapitalize: "off"});
    this.field.addEventListener("input", () => this.typed());
    this.field.addEventListener("keydown", (event) => this.pressed(event));
    // Going to another window leaves the sentence as it is.
    this.field.addEventListener("blur", () => document.activeElement !== this.field && this.close({save: true, refocus: false}));
  }

  get isOpen() { return Boolean(this.entry); }

  // With `anew`, what is typed replaces the text, and the arrows leave a short cell as they would in a spreadsheet.
  open(key, column, {anew = false} = {}) {
    const {store, table} = this.grid, cell = table.cell(key, column.key), text = store.text(key, column.key);
    Object.assign(this, {column, anew, offers: null, entry: {key, column: column.key, was: store.storedText(key, column.key)}});
    this.field.value = text;
    this.first = this.field.value;
    if (anew) this.field.value = "";
    Object.assign(this.field, {ariaLabel: [column.group, column.heading].filter(Boolean).join(", "), spellcheck: column.style === "prose"});
    // From now on the row stays, whoever deletes it.
    store.typing = Object.assign(this.entry, {text: this.field.value});
    cell.classList.add("editing");
    cell.firstChild.after(this.field);
    this.field.focus({preventScroll: true});
    this.field.setSelectionRange(this.field.value.length, this.field.value.length);
    this.grow();
    if (!anew && !text) this.offer();
  }

  close({save, refocus = true}) {
    if (!this.isOpen) return;
    const {store} = this.grid, {key, column, was} = this.entry, text = this.field.value, cell = this.field.parentElement;
    this.entry = store.typing = null;
    this.grid.offers.hide();
    if (refocus) cell.focus({preventScroll: true});
    cell.classList.remove("editing");
    this.field.remove();
    if (save && (text !== this.first || store.held[key]?.[column])) this.grid.enter([[key, column, text, was]]);
    else store.changed();
  }

  grow() {
    if (CSS.supports("field-sizing: content")) return;
    this.field.style.height = "0";
    this.field.style.height = `${this.field.scrollHeight}px`;
  }

  typed() {
    this.entry.text = this.field.value;
    this.grid.store.keep();
    this.grow();
    this.field.scrollIntoView({block: "nearest", inline: "nearest"});
    if (this.item().text) this.offer();
    else this.grid.offers.hide();
  }

  // In prose, the cause or safeguard that the caret is in.
  item() {
    const {value, selectionStart} = this.field;
    if (this.column.style !== "prose") return {start: 0, end: value.length, text: value.trim()};
    const start = value.slice(0, selectionStart).match(/^(?:.*[;\n] *)?/s)[0].length;
    const end = selectionStart + value.slice(selectionStart).search(/[;\n]|$/);
    return {start, end, text: value.slice(start, end).trim()};
  }

  // What the rows nearest above say comes first.
  gather() {
    const {store, keys, places} = this.grid, {key, recalls, offers = [], style} = this.column, texts = new Set();
    const place = places.get(this.entry.key) ?? 0;
    for (const row of recalls ? [...keys.slice(0, place).reverse(), ...keys.slice(place + 1), ...store.stored.keys()] : []) {
      const text = row === this.entry.key ? "" : store.text(row, key);
      for (const one of style === "prose" ? text.split(/[;\n]/) : [text]) texts.add(one.trim());
    }
    return [...new Set([...texts, ...offers])].filter(Boolean).map((text) => [text, gridFolded(text)]);
  }

  offer() {
    const {start, end, text} = this.item();
    const offers = GridOffers.matching(this.offers ??= this.gather(), text).filter(([offer]) => offer !== text);
    this.grid.offers.show(this.field, offers, ([offer]) => {
      this.field.setRangeText(offer, start, end, "end");
      this.typed();
      this.grid.offers.hide();
    });
  }

  pressed(event) {
    const {grid, field} = this, {key, shiftKey, altKey} = event, isCommand = event.ctrlKey || event.metaKey;
    if (event.isComposing) return event.stopPropagation();
    const isShort = this.column.style !== "prose", leave = () => this.close({save: true});
    const edge = {ArrowUp: true, ArrowDown: true, ArrowLeft: !field.selectionEnd, ArrowRight: field.selectionStart === field.value.length};
    if (key === "ArrowDown" && altKey) {
      this.offer();
    } else if (key === "Escape") {
      if (grid.offers.offers.length) grid.offers.hide();
      else this.close({save: false});
    } else if (key === "Enter" && (shiftKey || altKey) && !isCommand && !isShort) {
      grid.offers.takeChosen();
      // Unlike a change of its value, this can be undone.
      document.execCommand("insertLineBreak") || document.execCommand("insertText", false, "\n");
    } else if (key === "Enter" && !isCommand) {
      grid.offers.takeChosen();
      leave();
      grid.nextRow(shiftKey ? -1 : 1);
    } else if (!grid.offers.steer(event)) {
      // These leave the cell, and then go on to the grid.
      const isForTheGrid = key === "Tab" || (isCommand && !altKey && ["Enter", "i"].includes(key)) || (this.anew && isShort && edge[key] && !shiftKey);
      if (!isForTheGrid) return;
      grid.offers.takeChosen();
      leave();
      grid.keyboard.pressed(event);
    }
    event.preventDefault();
    event.stopPropagation();
  }
}

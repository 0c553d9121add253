// What stands around a grid: its buttons, its fields, and the word on what is saved.

// A screen reader would say it again each time that it is set.
const gridSay = (element, text) => { if (element.textContent !== text) element.textContent = text; };

class GridTools {
  constructor(grid, section) {
    const parts = new Map([...section.querySelectorAll("[data-grid-part]")].map((one) => [one.dataset.gridPart, one])), part = (name) => parts.get(name);
    Object.assign(this, {grid, section, part, filter: part("filter"), above: part("above").querySelector("textarea")});
    this.filter.addEventListener("input", () => grid.filterBy(this.filter.value));
    this.filter.addEventListener("keydown", (event) => {
      if (!["Enter", "ArrowDown"].includes(event.key)) return;
      event.preventDefault();
      grid.select(grid.focus);
    });
    section.addEventListener("click", ({target}) => this.command(target.closest("[data-do]")?.dataset.do));
    this.above.addEventListener("input", () => this.typedAbove());
    this.above.addEventListener("blur", () => document.activeElement !== this.above && this.saveAbove());
    this.above.addEventListener("keydown", (event) => {
      if (event.isComposing || !(event.key === "Escape" || (event.key === "Enter" && !event.shiftKey))) return;
      event.preventDefault();
      if (event.key === "Escape") {
        grid.store.typing = null;
        grid.store.discard([[grid.focus.key, this.aboveColumn.key]]);
      }
      grid.select(grid.focus);
    });
  }

  command(name) {
    const {grid} = this, {store} = grid;
    const command = {
      insert: () => grid.insertRow(false),
      delete: () => grid.deleteRows(),
      up: () => grid.moveRows(-1),
      down: () => grid.moveRows(1),
      fill: () => grid.fillDown(),
      keep: () => grid.keepOrder(),
      next: () => grid.nextHeld(),
      retry: () => store.retry(Object.keys(store.held)),
      discard: () => {
        if (!confirm(grid.words.discard)) return;
        if (grid.line.isForbidden) store.queue = [];
        store.discard(store.heldCells());
      },
      dismiss: () => { this.part("notes").hidden = true; },
    }[name];
    if (!command) return;
    command();
    grid.select(grid.focus, grid.extent);
  }

  setLayout({families, columns}) {
    this.aboveColumn = columns.find(({above}) => above);
    this.families = families;
    const holder = this.part("families");
    if (this.grid.canEdit && !holder.children.length) holder.append(...families.map((_family, place) => this.familyField(place)));
  }

  // Goes to the columns of that name, which are added if need be.
  familyField(place) {
    const {grid} = this, {label} = this.families[place];
    const field = gridPart("input", {placeholder: label, ariaLabel: label, ariaAutoComplete: "list", autocomplete: "off", maxLength: 120});
    const take = ([, , name]) => {
      field.value = "";
      grid.offers.hide();
      grid.goToColumn(`${this.families[place].columns[0].key}\t${name}`);
    };
    const offer = () => {
      const typed = field.value.normalize().replace(/\s+/g, " ").trim(), known = this.families[place].offers;
      const offers = GridOffers.matching(known.map(([name, words]) => [words, gridFolded(`${words} ${name}`), name]), typed);
      const isNew = typed && !known.some((both) => both.some((one) => gridFolded(one) === gridFolded(typed)));
      grid.offers.show(field, [...offers, ...isNew ? [[grid.words.another.replace("{0}", () => typed), "", typed]] : []], take, typed ? 0 : -1);
    };
    for (const name of ["input", "focus"]) field.addEventListener(name, offer);
    field.addEventListener("blur", () => grid.offers.hide());
    field.addEventListener("keydown", (event) => {
      if (event.key === "Escape") grid.select(grid.focus);
      else if (event.key === "Enter") grid.offers.takeChosen();
      else if (!grid.offers.steer(event)) return;
      event.preventDefault();
    });
    return field;
  }

  focusField() {
    (this.aboveColumn ? this.above : this.part("families").firstChild)?.focus();
  }

  typedAbove() {
    const {store, focus} = this.grid, column = this.aboveColumn.key;
    store.typing ??= {key: focus.key, column, was: store.storedText(focus.key, column)};
    store.typing.text = this.above.value;
    store.keep();
  }

  saveAbove() {
    const {store} = this.grid, {typing} = store;
    if (!typing || this.grid.editor.isOpen) return;
    store.typing = null;
    this.grid.enter([[typing.key, typing.column, typing.text, typing.was]]);
  }

  // The field is about what the row says in another column, and so is the same for all the rows that say so.
  drawAbove() {
    const {grid, aboveColumn: column} = this, {store, focus} = grid, holder = this.part("above");
    holder.hidden = !column;
    if (!column || (document.activeElement === this.above && store.typing)) return;
    const about = (key) => store.text(key, column.above) || grid.carried(key, column.above);
    const subject = focus.key ? about(focus.key) : "";
    const alike = subject ? [focus.key, ...store.unsaved.keys()].filter((key) => about(key) === subject) : [];
    const entry = alike.map((key) => store.entry(key, column.key)).find(Boolean);
    const own = store.stored.get(focus.key);
    const stored = subject && (own?.cells[column.above] === subject ? own : [...store.stored.values()].find(({cells}) => cells[column.above] === subject));
    gridSay(holder.querySelector("label"), subject ? column.heading.replace("{0}", () => subject) : column.unit);
    const text = entry?.text ?? (stored ? stored.cells[column.key] ?? "" : "");
    if (this.above.value !== text) this.above.value = text;
    Object.assign(this.above, {disabled: !subject, readOnly: !grid.canEdit});
    gridSay(holder.querySelector(".problem"), entry?.problem ?? "");
  }

  drawLinks() {
    const {store, focus, words} = this.grid, row = store.stored.get(focus.key), threads = store.threads[row?.place];
    const links = row?.cells.id ? store.layout.links.filter(([, , , isForEditors]) => this.grid.canEdit || !isForEditors).map(([label, address, isTalk]) => [
      isTalk && threads ? words.comments.replace("{0}", threads) : label, this.grid.addressOf(address, row.cells.id),
    ]) : [];
    const holder = this.part("links"), shown = JSON.stringify(links);
    if (holder.shown === shown) return;
    holder.shown = shown;
    holder.replaceChildren(...links.length ? [gridPart("span", {className: "tag"}, row.cells.id)] : [], ...links.map(([label, href]) => gridPart("a", {href}, label)));
  }

  draw() {
    const {store, line, words, sorting, hidden, canEdit} = this.grid, held = store.heldCells().length, count = store.queue.length;
    let [text, tone] = canEdit && store.layout ? [words.saved, "good"] : ["", ""];
    if (held) [text, tone] = [words.held.replace("{0}", held), "bad"];
    if (count) [text, tone] = [words.saving, "accent"];
    if (line.trouble) [text, tone] = [count ? `${line.trouble} ${(store.isKept ? words.kept : words.unkept).replace("{0}", count)}` : line.trouble, "warn"];
    const status = this.part("status");
    if (status.textContent !== text) Object.assign(status, {textContent: text, className: `grid-status ${tone}`});
    this.part("held").hidden = !held && !(count && line.isForbidden);
    this.section.classList.toggle("stale", Boolean(store.isStale));
    if (!store.layout) return;
    gridSay(this.part("count"), hidden.size ? words.matching.replace("{0}", this.grid.keys.filter((key) => !isDraft(key)).length).replace("{1}", store.stored.size) : "");
    for (const button of this.part("tools").querySelectorAll("[data-do=up], [data-do=down]")) button.disabled = Boolean(sorting || hidden.size);
    for (const button of this.part("tools").querySelectorAll("[data-do=keep]")) button.hidden = !sorting;
    this.part("empty").hidden = store.stored.size > 0 || store.unsaved.size > 0;
    this.drawAbove();
    this.drawLinks();
  }

  tell(texts, tone) {
    if (!texts.length) return;
    const notes = this.part("notes"), list = notes.firstElementChild;
    const earlier = notes.hidden ? [] : [...list.children].filter(({textContent}) => !texts.includes(textContent)).slice(-2);
    list.replaceChildren(...earlier, ...texts.map((text) => gridPart("p", {}, text)));
    Object.assign(notes, {hidden: false, className: `notice grid-notes ${tone}`});
    list.scrollTop = list.scrollHeight;
  }
}

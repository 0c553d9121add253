// A grid's rows as the server has them, and what was typed here and is not stored yet.
// The shapes that are exchanged are in app/studies/grids/batches.py and listing.py.

const gridId = () => crypto.getRandomValues(new Uint32Array(3)).join("-");
const isDraft = (key) => key.startsWith("+");

class GridStore {
  layout = null;
  stored = new Map();
  parts = new Map();
  threads = {};
  // Batches, which never gain a cell once they are made: the server carries out each id once.
  queue = [];
  // By row and column, the entries that the server did not take.
  held = {};
  // Rows that are not stored, each with the row that it follows: null for the top, undefined for the end.
  drafts = new Map();
  // The cell that is being typed in.
  typing = null;
  // What the last batch left unsaved, if it saved nothing.
  justRefused = [];

  // `page` is told of `rekeyed`, `answered` and `changed`.
  constructor(shelf, page) {
    Object.assign(this, {shelf, page, tab: gridId()});
  }

  // What any page of this grid left in this browser. One that is still open puts its own back.
  restore() {
    try {
      for (const name of Object.keys(localStorage).filter((one) => one.startsWith(`${this.shelf} `))) {
        const {queue, held, drafts, typing} = JSON.parse(localStorage.getItem(name));
        this.queue.push(...queue.filter(({id}) => !this.queue.some((batch) => batch.id === id)));
        for (const [key, cells] of Object.entries(held)) this.held[key] = {...this.held[key], ...cells};
        for (const {key, after} of drafts) this.drafts.set(key, after);
        if (typing) this.hold(typing.key, typing.column, typing, "waiting", this.page.words.interrupted);
        localStorage.removeItem(name);
      }
    } catch { /* The browser allows no storage, which `keep` notes. */ }
    this.changed();
  }

  keep() {
    const {queue, held, typing} = this;
    const name = `${this.shelf} ${this.tab}`;
    const isUsed = (key) => this.unsaved.has(key) || key === typing?.key;
    const drafts = [...this.drafts].filter(([key]) => isUsed(key)).map(([key, after]) => ({key, after}));
    try {
      if (this.unsaved.size || queue.length || typing) localStorage.setItem(name, JSON.stringify({queue, held, drafts, typing}));
      else localStorage.removeItem(name);
      this.isKept = true;
    } catch {
      this.isKept = false;
    }
  }

  // After any change: by row and column, what stands in place of the stored text.
  changed() {
    this.unsaved = new Map();
    for (const rows of [this.held, ...this.queue.map((batch) => batch.rows)]) {
      for (const [key, cells] of Object.entries(rows)) this.unsaved.set(key, {...this.unsaved.get(key), ...cells});
    }
    this.keep();
    this.page.changed();
  }

  storedText(key, column) { return this.stored.get(key)?.cells[column] ?? ""; }
  entry(key, column) { return this.unsaved.get(key)?.[column]; }
  text(key, column) { return this.entry(key, column)?.text ?? this.storedText(key, column); }
  heldCells() { return Object.entries(this.held).flatMap(([key, cells]) => Object.keys(cells).map((column) => [key, column])); }

  hold(key, column, {text, was, is_pasted}, state, problem) {
    (this.held[key] ??= {})[column] = {text, was, is_pasted, state, problem};
  }

  // The keys in the order that they will have once everything is stored.
  order() {
    let keys = [...this.stored.keys(), ...this.drafts.keys()];
    const placed = (places) => {
      if (!places.length) return;
      const present = new Set(keys), followers = new Map(), order = [];
      for (const [key, above] of places) {
        if (!present.has(key) || !(above === null || present.has(above))) continue;
        followers.set(above, [...followers.get(above) ?? [], key]);
      }
      const moving = new Set([...followers.values()].flat());
      const pending = [...keys.filter((key) => !moving.has(key)).reverse(), ...followers.get(null) ?? []];
      while (pending.length) {
        order.push(pending.pop());
        pending.push(...followers.get(order.at(-1)) ?? []);
      }
      if (order.length === keys.length) keys = order;
    };
    for (const {after, rows} of this.queue) {
      const moves = Object.entries(after).filter(([key]) => !(key in rows));
      placed(moves);
    }
    placed([...this.drafts].filter(([, after]) => after !== undefined));
    const removed = new Set(this.queue.flatMap((batch) => batch.remove));
    return removed.size ? keys.filter((key) => !removed.has(key)) : keys;
  }

  addDraft(after) {
    const key = `+${gridId()}`;
    this.drafts.set(key, after);
    return key;
  }

  add(batch) {
    const whole = {id: gridId(), rows: {}, after: {}, remove: [], ...batch};
    const inserted = Object.keys(whole.rows).filter((key) => this.drafts.get(key) !== undefined);
    const order = inserted.length ? this.order().filter((key) => this.stored.has(key) || this.unsaved.has(key) || key in whole.rows) : [];
    const places = new Map(order.map((key, place) => [key, place]));
    for (const key of inserted) {
      // With the places of the new rows above, any of which the server may not take.
      for (let place = places.get(key); isDraft(order[place] ?? "") && !(order[place] in whole.after); place -= 1) {
        whole.after[order[place]] = order[place - 1] ?? null;
      }
    }
    this.queue.push(whole);
    this.justRefused = [];
    this.changed();
    this.page.send();
  }

  remove(keys) {
    for (const key of keys) {
      for (const [draft, after] of isDraft(key) ? this.drafts : []) if (after === key) this.drafts.set(draft, this.drafts.get(key));
      this.drafts.delete(key);
      delete this.held[key];
    }
    const queued = new Set(this.queue.flatMap(({rows}) => Object.keys(rows)));
    const remove = keys.filter((key) => !isDraft(key) || queued.has(key));
    if (remove.length) this.add({remove});
    else this.changed();
  }

  discard(cells) {
    for (const [key, column] of cells) delete this.held[key]?.[column];
    const keys = [...new Set(cells.map(([key]) => key))];
    for (const key of keys) if (!Object.keys(this.held[key] ?? {}).length) delete this.held[key];
    // What waited for those may now go.
    this.retry(keys.filter((key) => Object.values(this.held[key] ?? {}).some(({state}) => state === "waiting")));
  }

  retry(keys) {
    this.justRefused = [];
    if (keys.length) this.add({rows: Object.fromEntries(keys.map((key) => [key, {}]))});
    else this.changed();
  }

  // A batch that the server could not even read.
  giveUp(batch, problem) {
    this.queue = this.queue.filter((other) => other !== batch);
    for (const [key, cells] of Object.entries(batch.rows)) {
      for (const [column, entry] of Object.entries(cells)) this.hold(key, column, entry, "refused", problem);
    }
    this.changed();
  }

  rekey(keys) {
    if (!keys.size) return;
    const anew = (key) => keys.get(key) ?? key;
    const rekeyed = (rows) => Object.fromEntries(Object.entries(rows).map(([key, value]) => [anew(key), value]));
    for (const batch of this.queue) {
      const places = Object.entries(batch.after).filter(([key]) => !(isDraft(key) && keys.has(key)));
      batch.after = Object.fromEntries(places.map(([key, above]) => [anew(key), anew(above)]));
      Object.assign(batch, {rows: rekeyed(batch.rows), remove: batch.remove.map(anew), act: anew(batch.act)});
    }
    this.held = rekeyed(this.held);
    this.stored = new Map([...this.stored].map(([key, row]) => [anew(key), row]));
    this.drafts = new Map([...this.drafts].filter(([key]) => !keys.has(key)).map(([key, after]) => [key, anew(after)]));
    if (this.typing) this.typing.key = anew(this.typing.key);
    this.page.rekeyed(anew);
  }

  takeOutcome(outcome) {
    const batch = this.queue.find(({id}) => id === outcome.id);
    if (!batch) return;
    const keys = new Map(Object.entries(outcome.keys));
    this.rekey(keys);
    this.queue = this.queue.filter((other) => other !== batch);
    // What was typed over our own earlier entry is not in conflict with it.
    const follow = (entry, [before, after] = []) => { if (entry && entry.was === before) entry.was = after; };
    for (const {rows} of this.queue) {
      for (const [key, cells] of Object.entries(rows)) {
        for (const [column, entry] of Object.entries(cells)) follow(entry, outcome.changed[key]?.[column]);
      }
    }
    follow(this.typing, outcome.changed[this.typing?.key]?.[this.typing?.column]);
    for (const [key, cells] of Object.entries(outcome.held)) {
      const isRemoved = isDraft(key) && !this.drafts.has(key);
      if (Object.keys(cells).length && !isRemoved) this.held[key] = cells;
      else delete this.held[key];
    }
    if (outcome.is_imported) {
      const isWanted = (key) => key in this.held || key === this.typing?.key || this.queue.some(({rows}) => key in rows);
      for (const key of Object.keys(batch.rows)) if (!isWanted(key)) this.drafts.delete(key);
    }
    const cells = Object.entries(batch.rows).flatMap(([key, entries]) => Object.keys(entries).map((column) => [key, column]));
    const isUnsaved = !Object.keys(outcome.changed).length && !this.queue.length;
    this.justRefused = isUnsaved ? cells.filter(([key, column]) => this.held[key]?.[column]) : [];
    this.page.answered(outcome, cells, batch);
  }

  take({outcomes = [], order, parts, is_stale, threads}) {
    const news = JSON.stringify([order, is_stale, threads]);
    if (!outcomes.length && news === this.news) return this.page.tools.draw();
    this.news = news;
    for (const outcome of outcomes) this.takeOutcome(outcome);
    this.parts = new Map(order.map((name) => [name, parts[name] ?? this.parts.get(name)]));
    const [layout, ...lists] = this.parts.values();
    const now = new Map();
    for (const rows of lists) for (const row of rows) now.set(row.key, row);
    Object.assign(this, {layout, isStale: is_stale, threads});
    const successors = layout.has_changing_keys ? this.successorsIn(now) : new Map();
    this.rekey(successors);
    const again = [...successors.values()].filter((key) => Object.values(this.held[key] ?? {}).some(({state}) => state === "gone"));
    this.keepDeleted(now);
    for (const [key, after] of this.drafts) if (after && !isDraft(after) && !now.has(after)) this.drafts.set(key, this.lastAbove(after, now));
    this.stored = now;
    if (again.length) this.retry(again);
    else this.changed();
  }

  // Where as many rows have come as have gone between the same neighbours, each that is much alike is the same row.
  successorsIn(now) {
    const gaps = (rows, others) => {
      const found = new Map();
      let above = null;
      for (const key of rows.keys()) {
        if (others.has(key)) above = key;
        else found.has(above) ? found.get(above).push(key) : found.set(above, [key]);
      }
      return found;
    };
    const come = gaps(now, this.stored), successors = new Map(), typed = this.typedColumns();
    for (const [above, gone] of gaps(this.stored, now)) {
      if (come.get(above)?.length !== gone.length) continue;
      gone.forEach((key, place) => {
        const [old, {key: next, cells}] = [Object.entries(this.stored.get(key).cells).filter(([column]) => typed.includes(column)), now.get(come.get(above)[place])];
        if (2 * old.filter(([column, text]) => cells[column] === text).length >= old.length) successors.set(key, next);
      });
    }
    return successors;
  }

  typedColumns() {
    return this.layout.columns.filter(({style}) => style !== "figure" && style !== "link").map(({key}) => key);
  }

  lastAbove(key, now) {
    const before = [...this.stored.keys()];
    return before.slice(0, Math.max(before.indexOf(key), 0)).findLast((other) => now.has(other)) ?? null;
  }

  // A row that someone deleted while it was typed in here stays on this page, ready to be added again.
  keepDeleted(now) {
    const used = [...Object.keys(this.held), ...this.queue.flatMap(({rows}) => Object.keys(rows)), this.typing?.key ?? "+"];
    const lost = [...new Set(used)].filter((key) => !isDraft(key) && !now.has(key));
    for (const key of lost) {
      const texts = Object.fromEntries(this.typedColumns().map((column) => [column, {text: this.storedText(key, column)}]));
      Object.assign(texts, this.held[key], ...this.queue.map(({rows}) => rows[key]));
      for (const {rows} of this.queue) delete rows[key];
      delete this.held[key];
      const draft = this.addDraft(this.lastAbove(key, now));
      for (const [column, {text}] of Object.entries(texts)) if (text) this.hold(draft, column, {text, was: ""}, "gone", this.page.words.deleted);
      if (this.typing?.key === key) this.typing.was = "";
      this.rekey(new Map([[key, draft]]));
    }
  }
}

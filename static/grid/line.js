// A grid's one line to the server: a request at a time, tried again until it is answered.

class GridLine {
  static MOST_BATCHES = 200;
  static MOST_CELLS = 100_000;
  // Why nothing gets through, if so.
  trouble = "";
  failures = 0;
  isOutdated = true;
  waiters = [];

  constructor(address, store, page) {
    Object.assign(this, {address, store, page});
  }

  refresh() {
    this.isOutdated = true;
    this.send();
  }

  // Once everything is stored or refused.
  settled() {
    return new Promise((resolve) => (this.store.queue.length ? this.waiters.push(resolve) : resolve()));
  }

  async send() {
    if (this.isBusy) return;
    this.isBusy = true;
    clearTimeout(this.timer);
    try {
      while (this.store.queue.length || this.isOutdated) await this.exchange();
    } catch (error) {
      this.isOutdated = true;
      this.trouble = error.detail ?? this.page.words.unreachable;
      this.timer = setTimeout(() => this.send(), Math.min(400 * 2 ** this.failures++, 5000));
      this.page.changed();
    } finally {
      this.isBusy = false;
    }
  }

  nextBatches() {
    const {queue} = this.store;
    let cells = 0;
    const fits = ({rows}) => (cells += Object.values(rows).reduce((sum, row) => sum + Object.keys(row).length, 0)) <= GridLine.MOST_CELLS;
    return queue.slice(0, this.goesSingly ? 1 : GridLine.MOST_BATCHES).filter((batch, place) => fits(batch) || !place);
  }

  request(batches, options) {
    const have = [...this.store.parts.keys()];
    // So that someone who is signed out is told so, and not sent to another page.
    const headers = {"HX-Request": "true"};
    if (!batches.length) return fetch(`${this.address}&have=${have.slice(0, 500).join(".")}`, {headers, ...options});
    const touched = new Set(batches.flatMap(({rows}) => Object.keys(rows)));
    const held = Object.fromEntries(Object.entries(this.store.held).filter(([key]) => touched.has(key)));
    const body = new FormData();
    body.append("csrf", document.querySelector("[name=csrf]").value);
    body.append("sent", new Blob([JSON.stringify({batches, held, have})]), "sent.json");
    return fetch(this.address, {method: "POST", headers, body, ...options});
  }

  async exchange() {
    // Someone who may no longer edit still sees the rows, with what they had typed.
    const batches = this.isForbidden && !this.store.layout ? [] : this.nextBatches();
    this.isOutdated = false;
    const response = await this.request(batches, {signal: AbortSignal.timeout(120_000)});
    if (!response.ok) return this.refused(response, batches);
    const answer = await response.json();
    Object.assign(this, {trouble: "", failures: 0, goesSingly: this.goesSingly && this.store.queue.length > 1});
    this.store.take(answer);
    if (!this.store.queue.length) for (const resolve of this.waiters.splice(0)) resolve();
  }

  async refused(response, batches) {
    const detail = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("detail")?.textContent;
    this.isForbidden = response.status === 403;
    if (!batches.length || ![400, 413, 422, 500].includes(response.status)) throw Object.assign(new Error(), {detail});
    // One bad batch must not hold up those behind it.
    this.isOutdated = this.goesSingly = true;
    if (batches.length > 1) return;
    this.page.tell([detail ?? response.statusText], "bad");
    this.store.giveUp(batches[0], detail ?? response.statusText);
    if (!this.store.queue.length) for (const resolve of this.waiters.splice(0)) resolve();
  }

  // If this is too large for the browser, or does not arrive, the grid sends it when it is next opened.
  sendOnLeaving() {
    if (this.store.queue.length) this.request(this.nextBatches(), {keepalive: true}).catch(() => {});
  }
}

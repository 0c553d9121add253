// Editing a diagram with no page load. Its links and the panel's forms are ordinary ones: this sends them, one after
// another, and takes the new diagram and panel from the page that comes back.

const editor = (() => {
  const nodeAt = (place) => document.querySelector(`#canvas [data-place="${CSS.escape(place)}"]`);
  const selected = () => document.querySelector("#canvas [data-place][aria-current]");
  const words = () => document.getElementById("canvas")?.dataset ?? {};
  const announce = (name, target = document) => target.dispatchEvent(new Event(name, {bubbles: true}));

  // The panel

  const partsOf = (panel) => new Map([...panel?.querySelectorAll("[data-part]") ?? []].map((part) => [part.dataset.part, part]));
  // As the server sent each part, but for the version, which every edit of the study changes.
  const sent = new WeakMap();
  const markupOf = (part) => part.outerHTML.replace(/ name="version" value="\d+"/g, "");
  const isUnsaved = (part) => part.querySelector("form[data-typed]");
  let isSwapping = false;

  // `forced` names the part whose form was sent. A refresh spares what is being typed, and so does a new selection.
  function showPanel(fresh, {forced, isRefresh}) {
    const panel = document.getElementById("panel");
    const [present, parts] = [partsOf(panel), partsOf(fresh)];
    const {id, selectionStart, selectionEnd} = document.activeElement;
    const hadFocus = panel?.contains(document.activeElement);
    for (const part of parts.values()) sent.set(part, markupOf(part));
    const isOther = (name) => present.get(name).dataset.for !== parts.get(name)?.dataset.for;
    if (isRefresh && [...present].some(([name, part]) => isUnsaved(part) && isOther(name))) return;
    isSwapping = true;
    if ([...present.keys()].join() !== [...parts.keys()].join()) {
      panel?.remove();
      const live = document.getElementById("live");
      if (fresh) live.after(fresh);
      live.parentElement.classList.toggle("split", Boolean(fresh));
    } else {
      const [card, freshCard] = [panel, fresh].map((one) => one?.querySelector(".selection[data-presence]"));
      if (card) card.dataset.presence = freshCard.dataset.presence;
      for (const [name, old] of present) {
        const part = parts.get(name), isSame = sent.get(old) === sent.get(part);
        if (name !== forced && isUnsaved(old) && (isRefresh || (isSame && old.dataset.for))) continue;
        if (name === forced || !isSame) old.replaceWith(part);
        else for (const field of old.querySelectorAll("[name=version]")) field.value = part.querySelector("[name=version]").value;
      }
    }
    isSwapping = false;
    announce("parapet:drawn");
    if (!hadFocus || document.getElementById("panel")?.contains(document.activeElement)) return;
    const again = id && document.getElementById(id);
    focusOn(again || selected() || view.frame());
    if (again && selectionStart != null) again.setSelectionRange(selectionStart, selectionEnd);
  }

  function focusOn(target) {
    if (!target) return;
    const folded = target.closest("details");
    if (folded) folded.open = true;
    const isNode = target.closest("#canvas");
    target.focus({preventScroll: Boolean(isNode)});
    if (target.matches("[data-place]")) view.reveal(target);
    target.select?.();
  }

  // The page

  const morph = (selector, page) => page.querySelector(selector) && htmx.swap({
    text: page.querySelector(selector).outerHTML, target: document.querySelector(selector), swap: "outerMorph", sourceElement: document.body,
  });

  async function showDiagram(page) {
    const place = document.activeElement.dataset?.place;
    await Promise.all([morph("#live", page), morph("#status", page)]);
    view.draw();
    // The same element may now stand for another node.
    if (place !== undefined && document.activeElement.dataset?.place !== place) focusOn(nodeAt(place) ?? selected());
  }

  function say(text) {
    const note = Object.assign(document.createElement("p"), {className: "notice bad", textContent: text});
    document.getElementById("alert").replaceChildren(note);
  }

  // Counts the answers shown, so that a refresh which was asked for before one cannot put an older state back.
  let shown = 0;
  let unsent = null;

  // Gives whether the server accepted it.
  async function show(request, form) {
    let response, page;
    try {
      response = await request;
      page = new DOMParser().parseFromString(await response.text(), "text/html");
    } catch {
      say(words().unsent);
      if (form) edited.add(form);
      unsent = form;
      return false;
    }
    if (!page.getElementById("live")) {
      say(page.getElementById("detail")?.textContent ?? words().unsent);
      return false;
    }
    shown += 1;
    const forced = form?.closest("[data-part]")?.dataset.part;
    if (response.ok) {
      // First, since a form's draft goes by the address, which a renaming may change.
      if (form) announce("parapet:saved", form);
      history.replaceState(null, "", response.url);
    }
    document.title = page.title;
    document.getElementById("alert").replaceChildren(...page.getElementById("alert").childNodes);
    await Promise.all([showDiagram(page), form && morph("main > .heading", page)]);
    showPanel(page.getElementById("panel"), {forced});
    if (response.ok) return true;
    // It holds what was refused, which a refresh must not take away.
    const refused = forced && document.querySelector(`[data-part=${forced}]`);
    (refused?.querySelector("details[open] form") ?? refused?.querySelector("form"))?.toggleAttribute("data-typed", forced !== "buttons");
    focusOn(document.querySelector("#panel [aria-invalid]"));
    return false;
  }

  // One thing at a time

  let queue = Promise.resolve(), failures = 0, waiting = 0, saving = 0, wanted = null;

  // What was asked for before a failure could be seen is dropped, so that the failure stays in view.
  function run(task, isSave) {
    const known = failures;
    waiting += 1;
    saving += isSave;
    queue = queue.then(async () => {
      const isDone = known === failures && await task().catch(reportError);
      failures += !isDone;
      waiting -= 1;
      saving -= isSave;
      if (!waiting) document.dispatchEvent(new CustomEvent("parapet:settled", {detail: {isDone}}));
    });
  }

  // Of several selections made in a row, only the last is fetched.
  function go(address, then) {
    wanted = address;
    run(async () => {
      if (wanted !== address) return true;
      const isDone = await show(fetch(address, {signal: AbortSignal.timeout(30_000)}));
      if (isDone) then?.();
      return isDone;
    }, false);
  }

  const select = (node) => go(node.getAttribute("href"), () => view.reveal(selected()));

  function send(fields, {form, then} = {}) {
    run(async () => {
      const isDone = await show(postToStudy(location.href, fields), form);
      if (!isDone) return false;
      if (form?.dataset.done) tell(form.dataset.done);
      view.reveal(selected());
      then?.();
      return true;
    }, true);
  }

  function submit(form, submitter, then) {
    // Until it is answered, or typed in again.
    if (form.hasAttribute("data-sent")) return;
    form.toggleAttribute("data-sent", true);
    const fields = [...new FormData(form)].filter(([name]) => name !== "csrf");
    send(submitter?.name ? [...fields, [submitter.name, submitter.value]] : fields, {form, then});
    queue.then(() => form.removeAttribute("data-sent"));
  }

  const toDiagram = () => focusOn(selected() ?? view.frame());

  document.addEventListener("submit", (event) => {
    const {target: form, submitter} = event;
    if (event.defaultPrevented || !form.closest("#panel [data-part]")) return;
    event.preventDefault();
    submit(form, submitter, () => focusOn(document.getElementById(form.dataset.then) ?? selected() ?? view.frame()));
  });

  // A node's fields are saved when the focus leaves them, and a choice made with the pointer at once.
  const edited = new WeakSet();
  let isPointing = false;
  addEventListener("pointerdown", () => { isPointing = true; }, true);
  addEventListener("keydown", () => { isPointing = false; }, true);
  const saveItself = (form) => form?.hasAttribute("data-saves-itself") && edited.delete(form) && submit(form);
  document.addEventListener("input", ({target}) => {
    if (!target.form?.closest("#panel")) return;
    target.form.toggleAttribute("data-typed", true);
    edited.add(target.form);
    unsent = null;
  });
  document.addEventListener("change", ({target}) => isPointing && target.matches("select") && saveItself(target.form));
  document.addEventListener("focusout", ({target, relatedTarget}) => {
    const form = target.closest("form");
    if (!isSwapping && document.hasFocus() && !form?.contains(relatedTarget)) saveItself(form);
  });
  // Saving them twice does no harm, so they are sent again when the connection is back.
  document.addEventListener("refreshed", () => {
    if (unsent?.isConnected) saveItself(unsent);
    unsent = null;
  });
  document.addEventListener("reset", ({target}) => {
    edited.delete(target);
    // What was refused is the form's own text, so the stored values have to be fetched.
    if (document.querySelector("#alert .notice")) go(location.href);
  });
  document.addEventListener("submit", ({target, submitter}) => {
    // Its RIF's button lies within the fields, so the focus has not left them.
    if (target.id === "remove-rif") saveItself(submitter.closest("form"));
    edited.delete(target);
  }, true);

  document.addEventListener("click", (event) => {
    const link = event.target.closest("#canvas .figure a");
    if (!link || event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey) return;
    const address = link.getAttribute("href"), gate = link.closest("[data-fold]")?.dataset.fold;
    if (link.dataset.place !== undefined) {
      link.focus({preventScroll: true});
      select(link);
    } else if (gate) {
      // The gate that is folded stays where it was on the screen.
      const {left, top} = link.getBoundingClientRect();
      go(address, () => {
        const button = document.querySelector(`[data-fold="${CSS.escape(gate)}"] a`);
        const now = button?.getBoundingClientRect();
        if (now) view.frame().scrollBy(now.left - left, now.top - top);
        button?.focus({preventScroll: true});
      });
    } else if (address.endsWith("#panel")) {
      go(address, () => focusOn(document.querySelector("[data-part=add] input:not([type=hidden])")));
    } else return;
    event.preventDefault();
  });
  document.addEventListener("dblclick", ({target}) => {
    const {page} = target.closest("#canvas [data-place]")?.dataset ?? {};
    if (page) queue.then(() => location.assign(page));
  });

  // Other people's changes

  const asked = new WeakMap();
  document.addEventListener("htmx:config:request", ({target, detail: {ctx}}) => {
    if (target.id !== "refresher") return;
    ctx.request.action = location.pathname + location.search;
    asked.set(ctx, shown);
  });
  addEventListener("htmx:before:swap", (event) => {
    const {ctx} = event.detail;
    if (!asked.has(ctx)) return;
    const isPage = !event.defaultPrevented;
    event.preventDefault();
    if (waiting || asked.get(ctx) !== shown) return queue.then(() => announce("changed", document.body));
    if (!isPage) return;
    const page = new DOMParser().parseFromString(ctx.text, "text/html");
    showPanel(page.getElementById("panel"), {isRefresh: true});
    showDiagram(page).then(() => announce("parapet:drawn"));
  });
  document.addEventListener("parapet:undoing", ({detail}) => detail.push(queue));

  for (const part of partsOf(document.getElementById("panel")).values()) sent.set(part, markupOf(part));
  view.reveal(selected());
  // The keys work from the start, unless something else has the focus.
  if (document.activeElement === document.body && !location.hash && document.querySelector("#canvas [data-walk]")) toDiagram();
  return {nodeAt, selected, words, select, send, focusOn, toDiagram, isBusy: () => waiting > 0, isSaving: () => saving > 0};
})();

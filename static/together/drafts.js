// What is typed in a study's forms is kept in this browser until it is saved, and put back when the form is next seen.
{
  const [PREFIX, SENT, KEPT_FOR] = ["parapet-draft ", "parapet-sent", 7 * 24 * 3600 * 1000];
  // What differs between two visits to the same form.
  const PASSING = ["csrf", "version", "gone", "offered", "was", "back", "at", "of", "under", "expand", "collapse", "find"];
  const words = document.getElementById("together")?.dataset;

  // Storage may be off, or full. The forms work all the same.
  const attempt = (action) => { try { return action(); } catch { return null; } };
  const read = (key) => attempt(() => JSON.parse(localStorage.getItem(key)));
  const forget = (key) => attempt(() => localStorage.removeItem(key));
  const allKeys = () => attempt(() => Object.keys(localStorage).filter((key) => key.startsWith(PREFIX))) ?? [];

  const fieldsOf = (form) => {
    const found = new Map();
    for (const field of form.querySelectorAll("textarea[name], select[name]:not([multiple]), input[name]:not([type=hidden], [type=password], [type=file])")) {
      // `data-about` names the row, where the field's own name only gives its position.
      let name = field.dataset.about ? `${field.name.split(".").pop()} ${field.dataset.about}` : field.name;
      if (isBox(field)) name += ` ${field.value}`;
      while (found.has(name)) name += "'";
      found.set(name, field);
    }
    return found;
  };
  const isBox = (field) => field.type === "checkbox" || field.type === "radio";
  const valueOf = (field) => (isBox(field) ? field.checked : field.value);
  const servedValue = (field) => {
    if (field.options) return ([...field.options].find((option) => option.defaultSelected) ?? field.options[0])?.value ?? "";
    return isBox(field) ? field.defaultChecked : field.defaultValue;
  };

  function keyOf(form) {
    if (!words?.user || !form?.matches("main form[method=post]:not([enctype])")) return null;
    const lasting = (pairs) => new URLSearchParams(pairs.filter(([name]) => !PASSING.includes(name)));
    const own = form.dataset.draft ?? lasting([
      ["first", form.querySelector("[name]:not([type=hidden])")?.name],
      ...[...form.querySelectorAll("[type=hidden]")].map(({name, value}) => [name, value.slice(0, 80)]),
    ]);
    return `${PREFIX}${words.user} ${location.pathname}?${lasting([...new URLSearchParams(location.search)])} ${own}`;
  }

  const typedHere = new Set(), looked = new WeakSet();

  function keep(form) {
    const key = keyOf(form);
    if (!key) return;
    typedHere.add(key);
    const earlier = read(key)?.fields ?? {}, fields = {};
    for (const [name, field] of fieldsOf(form)) {
      // After a refusal the server's own value is one that was typed.
      const was = earlier[name]?.typed === servedValue(field) || earlier[name]?.isRefused ? earlier[name].was : servedValue(field);
      if (valueOf(field) !== was) fields[name] = {typed: valueOf(field), was, isRefused: was !== servedValue(field)};
    }
    if (Object.keys(fields).length) attempt(() => localStorage.setItem(key, JSON.stringify({at: Date.now(), fields})));
    else forget(key);
  }

  function restore(form) {
    const key = keyOf(form), draft = key && !looked.has(form) && read(key);
    looked.add(form);
    if (!draft) return;
    // A form beside a diagram is drawn again as the selection moves, and its text simply goes with it.
    const isCarried = typedHere.has(key) && !form.hasAttribute("data-saves-itself");
    const fields = fieldsOf(form), unplaced = [];
    let count = 0;
    for (const [name, {typed, was}] of Object.entries(draft.fields)) {
      const field = fields.get(name);
      if (field && typed === servedValue(field)) continue;
      count += 1;
      const isOffered = !field?.options || [...field.options].some((option) => option.value === typed);
      // What someone has saved meanwhile is not typed over.
      if (field && isOffered && (isCarried || was === servedValue(field))) field[isBox(field) ? "checked" : "value"] = typed;
      else if (typeof typed === "string") unplaced.push([field?.labels[0]?.textContent ?? name, typed].join(" · "));
    }
    if (!count) return;
    form.toggleAttribute("data-typed", true);
    if (isCarried) return;
    const line = (text) => Object.assign(document.createElement("p"), {textContent: text});
    const note = Object.assign(document.createElement("div"), {className: "notice draft", role: "status"});
    note.append(line(`${words.restored} `), ...(unplaced.length ? [words.unplaced, ...unplaced].map(line) : []));
    note.firstChild.append(Object.assign(document.createElement("button"), {type: "reset", className: "link", textContent: words.discard}));
    form.prepend(note);
    const folded = form.closest("details");
    if (folded) folded.open = true;
  }

  for (const name of ["input", "change"]) document.addEventListener(name, ({target}) => keep(target.form));
  for (const name of ["reset", "parapet:saved"]) {
    document.addEventListener(name, ({target}) => {
      forget(keyOf(target));
      target.removeAttribute("data-typed");
      target.querySelector(".draft")?.remove();
    });
  }
  document.addEventListener("htmx:after:request", ({detail: {ctx}}) => {
    if (ctx.response?.status < 400) forget(keyOf(ctx.sourceElement.closest("form")));
  });
  // The link beside a form's button is its Cancel.
  document.addEventListener("click", ({target}) => forget(keyOf(target.closest("form button ~ a.button")?.closest("form"))));
  addEventListener("submit", ({target, defaultPrevented}) => {
    if (defaultPrevented) return;
    // The next person at this computer is not to read them.
    if (target.matches("[action='/sign-out']")) allKeys().forEach(forget);
    attempt(() => sessionStorage.setItem(SENT, JSON.stringify({key: keyOf(target), from: location.href.split("#")[0]})));
  });

  // A form that is accepted is answered by a redirect. One that is sent back holds its own text.
  const sent = attempt(() => JSON.parse(sessionStorage.getItem(SENT)));
  attempt(() => sessionStorage.removeItem(SENT));
  const [arrival] = performance.getEntriesByType("navigation");
  if (sent?.key && sent.from === document.referrer && arrival?.type !== "back_forward") {
    if (arrival?.redirectCount) forget(sent.key);
    else for (const form of document.forms) if (keyOf(form) === sent.key) looked.add(form);
  }
  for (const key of allKeys()) if (!(Date.now() - read(key)?.at < KEPT_FOR)) forget(key);

  const restoreAll = () => allKeys().length && [...document.forms].forEach(restore);
  document.addEventListener("parapet:drawn", restoreAll);
  restoreAll();
}

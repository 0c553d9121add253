// A participant's answers. Each goes into an outbox that outlasts the page, and leaves it only
// when the server has saved it or refused it.

const box = document.getElementById("outbox");
const words = box.dataset;
const storageKey = `parapet:${words.seat}`;
const RETRY_MILLISECONDS = 2000;
const PATIENCE_MILLISECONDS = 8000;

// `entries` holds what the server does not have, by round and question. A draft is typed but not sent.
let kept = {device: Math.random().toString(36).slice(2), tap: 0, entries: {}};
try { kept = JSON.parse(localStorage.getItem(storageKey)) ?? kept; } catch { /* storage is off: keep it in memory */ }
const keep = () => { try { localStorage.setItem(storageKey, JSON.stringify(kept)); } catch { /* as above */ } };

const keyOf = (form) => `${form.elements.round.value}:${form.dataset.question}`;
const formOf = (key) => [...document.querySelectorAll("form.answer")].find((form) => keyOf(form) === key);
const waiting = () => Object.entries(kept.entries).filter(([, entry]) => !entry.draft);

function show(key, state, text) {
  const status = formOf(key)?.querySelector(".status");
  if (status) {
    status.className = `status ${state}`;
    status.textContent = text;
    // On a phone the form's own line is often below the screen's edge.
    const brief = state === "saved" || text === words.saving ? text : words.unsaved;
    Object.assign(document.getElementById("last-tap"), {className: state, textContent: brief});
  }
  return Boolean(status);
}

function showWaiting() {
  const count = waiting().length;
  box.className = count ? "notice warn" : "";
  box.textContent = count ? `${words.waiting} ${count}` : "";
}

function showRefusal(key, entry, problem) {
  if (show(key, "refused", problem)) return;
  // Its form has left the page, as it does at the reveal.
  const notice = document.createElement("p");
  notice.className = "notice bad";
  notice.textContent = `${words.question} ${entry.place ?? entry.fields.question}: ${problem}`;
  document.getElementById("alert").append(notice);
}

const touched = new WeakSet();

function note(form, draft) {
  touched.add(form);
  const {csrf, ...fields} = Object.fromEntries(new FormData(form));
  kept.tap = Math.max(kept.tap + 1, Date.now());
  kept.entries[keyOf(form)] = {fields, draft, tap: kept.tap, place: form.dataset.place};
  keep();
  show(keyOf(form), "pending", draft ? words.unsaved : words.saving);
  if (!draft) send();
}

// Gives up on a silent network, as `AbortSignal.timeout` would if older phones had it.
async function ask(address, options) {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), PATIENCE_MILLISECONDS);
  try {
    const response = await fetch(address, {...options, signal: controller.signal});
    return {status: response.status, text: await response.text()};
  } finally {
    clearTimeout(timer);
  }
}

async function post(entry) {
  const csrf = document.querySelector("input[name=csrf]").value;
  const body = new URLSearchParams({...entry.fields, csrf, device: kept.device, tap: entry.tap});
  const response = await ask(words.address, {method: "POST", body});
  if ([401, 403, 404].includes(response.status)) return words.refused;
  // Anything but our own JSON, such as a guest network's sign-in page, is no proof that it arrived.
  const {problem} = JSON.parse(response.text);
  if (problem === undefined) throw new Error("not our server");
  return problem;
}

let sending = false;
let retry;
const counted = new Set();

async function send() {
  if (sending) return;
  sending = true;
  clearTimeout(retry);
  try {
    for (let next; (next = waiting()[0]);) {
      const [key, entry] = next;
      const problem = await post(entry);
      if (kept.entries[key] !== entry) continue;
      if (problem) {
        entry.draft = true;
        showRefusal(key, entry, problem);
      } else {
        delete kept.entries[key];
        if (show(key, "saved", words.saved) && !counted.has(key)) document.getElementById("given").textContent++;
        counted.add(key);
      }
      keep();
    }
  } catch {
    for (const [key] of waiting()) show(key, "pending", words.retrying);
    retry = setTimeout(send, RETRY_MILLISECONDS);
  } finally {
    sending = false;
    showWaiting();
  }
}

function restore() {
  for (const key of counted) if (!touched.has(formOf(key))) counted.delete(key);
  for (const form of document.querySelectorAll("form.answer")) {
    // What was chosen before this script arrived is not on its way, so that form keeps its button.
    const isStranded = !touched.has(form) && [...form.querySelectorAll("[type=radio]")].some((one) => one.checked !== one.defaultChecked);
    for (const button of form.querySelectorAll(".unscripted")) button.hidden = !isStranded;
    if (form.querySelector(".status.saved")) counted.add(keyOf(form));
    const entry = kept.entries[keyOf(form)];
    if (!entry) continue;
    for (const field of form.querySelectorAll("input:not([type=hidden]), textarea")) {
      if (field.type === "radio") field.checked = field.value === entry.fields.value;
      else field.value = entry.fields[field.name] ?? "";
    }
    show(keyOf(form), "pending", entry.draft ? words.unsaved : words.saving);
  }
  send();
}

const hasNumbers = (form) => {
  const numbers = [...form.querySelectorAll("input.numeric")];
  return numbers.length > 0 && numbers.every((field) => field.value.trim());
};
const isAnswered = (form) => form.querySelector("input[name=value]:checked") || hasNumbers(form);

let typing;
document.addEventListener("input", ({target}) => {
  const form = target.closest("form.answer");
  if (!form) return;
  if (target.type === "radio") return note(form, false);
  if (target.matches(".numeric")) form.querySelector("input[name=value]").checked = false;
  note(form, true);
  clearTimeout(typing);
  // Half a number is a number too, so those wait until the field is left.
  if (target.name === "reason" && isAnswered(form)) typing = setTimeout(() => note(form, false), 700);
});

document.addEventListener("change", ({target}) => {
  const form = target.closest("form.answer");
  if (form && target.type !== "radio" && isAnswered(form)) note(form, false);
});

// Older phones do not say which button sent a form.
document.addEventListener("click", ({target}) => {
  const button = target.closest("form.answer button[name=meaning]");
  if (button) button.form.querySelector("input[name=value]").checked = button.value === "?";
});

document.addEventListener("submit", (event) => {
  if (!event.target.matches("form.answer")) return;
  event.preventDefault();
  note(event.target, false);
});

// The questions are replaced only when the room has changed, and then whole: a morph would carry
// a ticked box over to the next question.
function showRoom(fresh) {
  const live = document.getElementById("live");
  if (fresh.dataset.view === live.dataset.view) return send();
  const focused = document.activeElement.closest("form.answer") && document.activeElement;
  // A vote that goes on keeps its form: the room may have been read just before an answer was saved.
  for (const form of fresh.querySelectorAll("form.answer")) {
    const own = formOf(keyOf(form));
    if (!own || !touched.has(own)) continue;
    const given = fresh.querySelector("#given");
    if (counted.has(keyOf(form)) && !form.querySelector(".status.saved")) given.textContent++;
    own.dataset.place = form.dataset.place;
    form.replaceWith(own);
  }
  live.replaceWith(fresh);
  restore();
  if (focused?.isConnected) focused.focus({preventScroll: true});
}

// One request at a time, so that an older room never replaces a newer one.
let refreshing = Promise.resolve();
let isDue = false;

const roomIn = (html) => new DOMParser().parseFromString(html, "text/html").getElementById("live");

async function refresh() {
  isDue = false;
  const response = await ask(words.page, {headers: {"HX-Request": "true"}}).catch(() => null);
  const fresh = response?.status === 200 && roomIn(response.text);
  tellRefreshed(Boolean(fresh));
  if (fresh) showRoom(fresh);
}

document.addEventListener("changed", ({detail}) => {
  // A stream begins with the name of the current view, and then brings each new one in pieces.
  const given = detail?.content && JSON.parse(detail.content);
  if (Array.isArray(given)) {
    const showGiven = () => showRoom(roomIn(given.join("")));
    refreshing = refreshing.then(showGiven, showGiven);
    return;
  }
  if (given === document.getElementById("live").dataset.view) {
    tellRefreshed(true);
    return send();
  }
  if (!isDue) refreshing = refreshing.then(refresh, refresh);
  isDue = true;
});

document.addEventListener("ended", () => location.reload());
addEventListener("online", send);
document.getElementById("by-hand").hidden = true;
restore();

// The forms of a net's parts: expressions are checked as they are typed, and lists always end in a blank row.

const form = document.querySelector("form[data-check]");
const waiting = new WeakMap();

function showProblem(field, {problem, excerpt}) {
  let note = field.parentElement.querySelector(".problem");
  if (!note) {
    note = Object.assign(document.createElement("p"), {className: "problem", id: `${field.id}-problem`});
    field.after(note);
    field.setAttribute("aria-describedby", `${note.id} ${field.getAttribute("aria-describedby") ?? ""}`);
  }
  note.role = "status";
  note.hidden = !problem;
  note.textContent = problem;
  field.ariaInvalid = problem ? "true" : null;
  if (!excerpt) return;
  const [code, mark] = ["code", "mark"].map((name) => document.createElement(name));
  mark.textContent = excerpt[1];
  code.append(excerpt[0], mark, excerpt[2]);
  note.prepend(code);
}

async function check(field, role) {
  const text = field.value;
  const body = new URLSearchParams({csrf: form.elements.csrf.value, text, kind: form.elements.kind?.value ?? ""});
  // Saving checks again, so a check that gets no answer loses nothing.
  const answer = await fetch(`${form.dataset.check}&role=${role}`, {method: "POST", body})
    .then((response) => response.ok ? response.json() : null).catch(() => null);
  if (answer && field.value === text) showProblem(field, answer);
}

function addBlankAfter(row) {
  const name = row.dataset.row;
  const next = name.replace(/\d+$/, (number) => Number(number) + 1);
  const blank = row.cloneNode(true);
  for (const extra of blank.querySelectorAll(".problem, .arc + .arc")) extra.remove();
  for (const part of [blank, ...blank.querySelectorAll("*")]) {
    for (const key of ["name", "id", "for", "data-row"].filter((key) => part.hasAttribute(key))) {
      part.setAttribute(key, part.getAttribute(key).replace(name, next));
    }
    if (part.type === "checkbox") part.checked = false;
    else if (part.matches("input, select, textarea")) Object.assign(part, {value: "", ariaInvalid: null});
  }
  row.after(blank);
}

form.addEventListener("input", ({target}) => {
  for (let row = target.closest("[data-row]"); row; row = row.parentElement.closest("[data-row]")) {
    if (!row.nextElementSibling?.dataset.row) addBlankAfter(row);
  }
  const field = target.name === "kind" ? form.elements.expression : target;
  const role = field.closest("[data-role]")?.dataset.role;
  if (!role) return;
  clearTimeout(waiting.get(field));
  waiting.set(field, setTimeout(() => check(field, role), 300));
});

// Ctrl+K: go to any page or element of the study.

const dialog = document.getElementById("jump"), opener = document.getElementById("jump-opener");
const field = dialog.querySelector("input"), told = dialog.querySelector("[role=status]");
const options = () => [...dialog.querySelectorAll("[role=option]")];
const chosen = () => dialog.querySelector("[aria-selected=true]");
// The text that the list is for, and whether Enter came before that list.
let listed = null, isAsking = false, isGoing = false;

function choose(option) {
  chosen()?.setAttribute("aria-selected", "false");
  if (!option) return field.removeAttribute("aria-activedescendant");
  option.setAttribute("aria-selected", "true");
  field.setAttribute("aria-activedescendant", option.id);
  option.scrollIntoView({block: "nearest"});
}

function go(option) {
  isGoing = false;
  if (!option) return;
  dialog.close();
  location.assign(option.dataset.path);
}

function tell(words, isSeen) {
  told.textContent = words;
  told.className = isSeen ? "muted" : "unseen";
}

// One request at a time, always for the latest text.
async function list() {
  if (isAsking) return;
  isAsking = true;
  try {
    while (listed !== field.value) {
      const text = field.value;
      const response = await fetch(`${dialog.dataset.address}?q=${encodeURIComponent(text.slice(0, 200).toWellFormed?.() ?? text)}`);
      const fresh = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("#jump-options[data-told]");
      tell(fresh.dataset.told, fresh.hasAttribute("data-none"));
      document.getElementById("jump-options").replaceChildren(...fresh.children);
      choose(options()[0]);
      listed = text;
    }
    if (isGoing) go(chosen());
  } catch {
    listed = null;
    isGoing = false;
    document.getElementById("jump-options").replaceChildren();
    choose(null);
    tell(dialog.dataset.failed, true);
  } finally {
    isAsking = false;
  }
}

function open(event) {
  event.preventDefault();
  event.stopImmediatePropagation();
  if (dialog.open) return field.select();
  [field.value, listed, isGoing] = ["", null, false];
  dialog.showModal();
  list();
}

function steer(event) {
  const step = {ArrowDown: 1, ArrowUp: -1}[event.key];
  if (step) {
    const all = options();
    choose(all[(all.indexOf(chosen()) + step + all.length) % all.length]);
  } else if (event.key !== "Enter") return;
  else if (listed === field.value) go(chosen());
  else {
    isGoing = true;
    list();
  }
  event.preventDefault();
}

// Before the grid's and the diagram's own keys, which must not act behind the dialog.
addEventListener("keydown", (event) => {
  if ((event.ctrlKey || event.metaKey) && !event.altKey && !event.shiftKey && event.key?.toLowerCase() === "k") return open(event);
  if (!dialog.open) return;
  event.stopImmediatePropagation();
  if (event.target === field && !event.isComposing) steer(event);
}, true);
opener.addEventListener("click", open);
field.addEventListener("input", () => {
  isGoing = false;
  list();
});
dialog.addEventListener("close", () => { isGoing = false; });
dialog.addEventListener("click", ({target}) => {
  if (target === dialog || target.closest("button")) dialog.close();
  else go(target.closest("[role=option]"));
});
if (/Mac|iP/.test(navigator.platform)) opener.querySelector("kbd").textContent = "⌘K";

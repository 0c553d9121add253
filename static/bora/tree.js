// A large fault tree: keeping one's place in it, and suggesting tags in place of a long list.

const FOLDED = "parapet-folded";

// Folding loads the page anew. The gate that was clicked stays where it was on the screen, and keeps the focus.
document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-fold]");
  if (!button) return;
  const {left, top} = button.getBoundingClientRect();
  sessionStorage.setItem(FOLDED, JSON.stringify({gate: button.dataset.fold, left, top}));
});

{
  const last = JSON.parse(sessionStorage.getItem(FOLDED));
  sessionStorage.removeItem(FOLDED);
  const button = last && document.querySelector(`[data-fold="${CSS.escape(last.gate)}"]`);
  if (button) {
    const {left, top} = button.getBoundingClientRect();
    button.closest(".figure").scrollLeft += left - last.left;
    scrollBy(0, top - last.top);
    button.querySelector("a").focus({preventScroll: true});
  } else if (new URLSearchParams(location.search).has("under") && !location.hash) {
    document.querySelector(".tree [aria-current]")?.scrollIntoView({block: "nearest", inline: "center"});
  }
}

for (const list of document.querySelectorAll("datalist[data-source]")) {
  const field = document.querySelector(`[list="${list.id}"]`);
  let timer;
  const suggest = async () => {
    const text = field.value;
    // With no answer the field still takes a whole tag.
    const response = await fetch(`${list.dataset.source}&${new URLSearchParams({text})}`).catch(() => null);
    if (!response?.ok || response.redirected) return;
    const nodes = await response.json();
    if (text === field.value) list.replaceChildren(...nodes.map(({id, name}) => new Option(name, id)));
  };
  field.addEventListener("focus", suggest);
  field.addEventListener("input", () => { clearTimeout(timer); timer = setTimeout(suggest, 150); });
}

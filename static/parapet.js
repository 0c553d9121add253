// The little that pages need beyond htmx.

document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) {
    event.preventDefault();
    event.stopImmediatePropagation();
  }
}, true);

document.addEventListener("click", async (event) => {
  const button = event.target.closest("[data-copy]");
  if (!button) return;
  const field = document.getElementById(button.dataset.copy);
  field.select();
  // There is no clipboard API on plain HTTP, which a meeting room's server often is.
  if (navigator.clipboard) await navigator.clipboard.writeText(field.value);
  else document.execCommand("copy");
  button.textContent = button.dataset.done;
});

const tellRefreshed = (isDone) => document.dispatchEvent(new Event(isDone ? "refreshed" : "unrefreshed"));
document.addEventListener("htmx:error", ({target}) => (target.id === "refresher" ? tellRefreshed(false) : showOffline(true)));

// A double click sends a form once.
let lastSent = {};
addEventListener("submit", (event) => {
  if (event.defaultPrevented) return;
  const {target, submitter, timeStamp} = event;
  const isRepeat = target === lastSent.target && submitter === lastSent.submitter && timeStamp < lastSent.timeStamp + 2000;
  if (isRepeat) event.preventDefault();
  else lastSent = {target, submitter, timeStamp};
});

// The notice of our own form's change can come before its answer, which a reload would cut off.
let answerDue = 0;
addEventListener("submit", (event) => { if (!event.defaultPrevented) answerDue = performance.now() + 5000; });
const reload = () => setTimeout(() => location.assign(location.pathname + location.search), answerDue - performance.now());

document.addEventListener("htmx:before:swap", (event) => {
  const {response, sourceElement, text} = event.detail.ctx;
  if (!response) return;
  if (sourceElement.id === "refresher") {
    // Asking again would not bring back a page that is gone.
    if (response.status >= 400 && response.status < 500) showOffline(true);
    else tellRefreshed(response.status === 200);
    if (response.status !== 200) return event.preventDefault();
    // The forms around the live part belong to one phase, such as a workshop's round.
    const {phase} = document.getElementById("live").dataset;
    if (phase && !text.includes(`data-phase="${phase}"`)) reload();
  } else if (response.status >= 400) {
    // An error page keeps its message outside the alert, which is all that a form swaps in.
    const detail = new DOMParser().parseFromString(text, "text/html").getElementById("detail");
    if (!detail) return;
    event.preventDefault();
    detail.className = "notice bad";
    document.getElementById("alert").replaceChildren(detail);
  }
});

// A tree that is wider than the screen opens on its top, not on its left edge.
for (const figure of document.querySelectorAll(".tree .figure")) {
  const boxes = [...figure.querySelectorAll(".outline")].map((box) => box.getBoundingClientRect());
  const [top] = boxes.sort((one, other) => one.top - other.top);
  const frame = figure.getBoundingClientRect();
  if (top) figure.scrollLeft += (top.left + top.right - frame.left - frame.right) / 2;
}

// Cut off at a table's edge, 10⁻¹² would read as 10⁻¹. The style sheet veils the sides that have more.
const markEdges = (frame) => {
  const {scrollLeft, scrollWidth, clientWidth, parentElement} = frame;
  parentElement.toggleAttribute("data-more-left", scrollLeft > 1);
  parentElement.toggleAttribute("data-more-right", scrollLeft + clientWidth < scrollWidth - 1);
};
const markAllEdges = () => document.querySelectorAll(".saveable > .scroll").forEach(markEdges);
addEventListener("scroll", ({target}) => target.matches?.(".saveable > .scroll") && markEdges(target), true);
for (const name of ["resize", "toggle", "htmx:after:swap"]) addEventListener(name, markAllEdges, true);
markAllEdges();

document.querySelector("[aria-invalid]")?.focus();
for (const current of document.querySelectorAll(":is(.steps, .tabs) [aria-current]")) {
  const [own, bar] = [current, current.parentElement].map((part) => part.getBoundingClientRect());
  current.parentElement.scrollLeft += (own.left + own.right - bar.left - bar.right) / 2;
}

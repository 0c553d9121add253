// Ctrl+Z and Ctrl+Shift+Z walk through your own edits of the study.

// Says for a while what has just happened. It is read out, and takes no focus.
const tell = (() => {
  let timer;
  return (text, tone = "accent") => {
    const note = Object.assign(document.createElement("p"), {className: `notice ${tone}`, textContent: text});
    document.getElementById("told").replaceChildren(note);
    clearTimeout(timer);
    timer = setTimeout(() => note.remove(), tone === "bad" ? 15_000 : 6000);
  };
})();

const postToStudy = (address, fields, options = {}) => fetch(address, {
  method: "POST",
  body: new URLSearchParams([["csrf", document.querySelector("[name=csrf]").value], ...fields]),
  signal: AbortSignal.timeout(30_000),
  ...options,
  // So that someone who is signed out is told so, and not sent to another page.
  headers: {"HX-Request": "true", ...options.headers},
});

// What an error page says.
const refusalIn = (text) => new DOMParser().parseFromString(text, "text/html").getElementById("detail")?.textContent;

{
  const {study, unreachable, canEdit} = document.getElementById("together").dataset;
  // Changes that a colleague's later one stands in the way of. The next press goes on to the one before.
  const passing = new Set();
  let steps = Promise.resolve(), refusals = 0;

  const step = async (direction) => {
    // A part of the page that is still saving adds its promise, or an earlier edit would be undone in its place.
    const saving = [];
    document.dispatchEvent(new CustomEvent("parapet:undoing", {detail: saving}));
    await Promise.allSettled(saving);
    const response = await postToStudy(`${study}/${direction}`, [...passing].map((version) => ["passing", version]));
    if (!response.headers.get("content-type")?.includes("json")) throw new Error(refusalIn(await response.text()) ?? unreachable);
    const {message, blocked} = await response.json();
    if (blocked) passing.add(blocked);
    else if (!response.ok) passing.clear();
    if (!response.ok) throw new Error(message);
    tell(message);
    document.dispatchEvent(new Event("parapet:changed"));
    document.body.dispatchEvent(new Event("changed", {bubbles: true}));
  };

  const walk = (direction) => {
    const known = refusals;
    // Presses made before a refusal could be read do not pass over it.
    steps = steps.then(() => known === refusals && step(direction)).catch((error) => {
      refusals += 1;
      tell(error.name === "Error" ? error.message : unreachable, "bad");
    });
  };

  const typedIn = new WeakSet();
  document.addEventListener("input", ({target}) => typedIn.add(target.form ?? target));
  for (const name of ["parapet:saved", "reset"]) document.addEventListener(name, ({target}) => typedIn.delete(target));
  const isTyping = (target) => {
    if (typedIn.has(target.form)) return true;
    const isText = target.isContentEditable || target.matches("textarea, input:not([type=checkbox], [type=radio], [type=button])");
    // Beside a diagram the focus waits in a field for the next input, and nothing is typed there yet.
    return isText && !target.closest("[data-part]");
  };

  document.addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    const isOurs = (event.ctrlKey || event.metaKey) && !event.altKey && (key === "z" || (key === "y" && event.ctrlKey));
    if (!isOurs || !canEdit || event.defaultPrevented || isTyping(event.target)) return;
    event.preventDefault();
    // A key that is held down would undo a morning's work.
    if (!event.repeat) walk(key === "y" || event.shiftKey ? "redo" : "undo");
  });
  document.addEventListener("click", ({target}) => {
    const button = target.closest("[data-walk]");
    if (button) walk(button.dataset.walk);
  });
}

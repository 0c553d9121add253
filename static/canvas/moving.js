// Moving a branch of a diagram: by dragging its box, or by cut and paste.
{
  // Kept for the tab, so that a branch can be pasted in another tree.
  const CUT = "parapet-cut";
  const cut = () => {
    const found = JSON.parse(sessionStorage.getItem(CUT));
    return found?.scope === editor.words().scope ? found : null;
  };
  const taken = (node) => ({scope: editor.words().scope, version: editor.words().version, place: node.dataset.place});
  const markOnly = (name, node) => {
    for (const other of document.querySelectorAll(`#canvas .${name}`)) other.classList.remove(name);
    node?.classList.add(name);
  };
  const showCut = () => markOnly("cut", cut() && editor.nodeAt(cut().place));
  const forgetCut = () => {
    sessionStorage.removeItem(CUT);
    showCut();
  };

  const move = ({place, version}, to) => editor.send(
    [["do", "move"], ["from", place], ["to", to.dataset.place], ["version", version]],
    {then: () => { forgetCut(); editor.toDiagram(); }},
  );

  document.addEventListener("click", ({target}) => {
    const action = target.closest("[data-clip]")?.dataset.clip, node = editor.selected();
    if (!action || !node) return;
    if (action === "paste") return cut() ? move(cut(), node) : tell(editor.words().nothingCut);
    sessionStorage.setItem(CUT, JSON.stringify(taken(node)));
    showCut();
    tell(editor.words().wasCut);
    editor.toDiagram();
  });
  document.addEventListener("parapet:drawn", showCut);
  showCut();

  const [SLACK, EDGE] = [6, 36];
  let drag = null, hasDragged = false;
  const nodeUnder = ({clientX, clientY}) => {
    const node = document.elementFromPoint(clientX, clientY)?.closest("#canvas [data-place]");
    return node?.dataset.place === drag.branch.place ? null : node;
  };
  const endDrag = () => {
    drag?.label?.remove();
    drag = null;
    markOnly("drop", null);
    showCut();
  };
  // Held near an edge of the frame, a drag pans it.
  const pan = () => {
    if (!drag) return;
    const box = view.frame().getBoundingClientRect(), {clientX, clientY} = drag.at;
    const past = (at, start, end) => (Math.min(at - start - EDGE, 0) + Math.max(at - end + EDGE, 0)) / 3;
    view.frame().scrollBy(past(clientX, box.left, box.right), past(clientY, Math.max(box.top, 0), Math.min(box.bottom, innerHeight)));
    markOnly("cut", editor.nodeAt(drag.branch.place));
    markOnly("drop", nodeUnder(drag.at));
    requestAnimationFrame(pan);
  };

  // The browser would drag the link itself.
  document.addEventListener("dragstart", (event) => view.frame()?.contains(event.target) && event.preventDefault());
  document.addEventListener("pointerdown", (event) => {
    hasDragged = false;
    const node = event.target.closest("#canvas [data-movable]");
    // A finger pans. It moves a branch by the buttons Cut and Paste.
    if (node && !event.button && event.pointerType !== "touch") drag = {branch: taken(node), name: node.dataset.presence, start: event};
  });
  document.addEventListener("pointermove", (event) => {
    if (!drag) return;
    drag.at = event;
    if (!drag.label) {
      if (Math.hypot(event.clientX - drag.start.clientX, event.clientY - drag.start.clientY) < SLACK) return;
      drag.label = Object.assign(document.createElement("div"), {className: "dragged", textContent: drag.name.replace(/^.*?:/, "")});
      document.body.append(drag.label);
      hasDragged = true;
      pan();
    }
    drag.label.style.translate = `${event.clientX + 12}px ${event.clientY + 12}px`;
  });
  document.addEventListener("pointerup", (event) => {
    const to = drag?.label && nodeUnder(event);
    if (to) move(drag.branch, to);
    endDrag();
  });
  document.addEventListener("pointercancel", endDrag);
  addEventListener("click", (event) => {
    if (hasDragged && event.isTrusted && view.frame()?.contains(event.target)) event.preventDefault();
  }, true);
  document.addEventListener("keydown", ({key, target}) => {
    if (key !== "Escape" || !target.closest("#canvas")) return;
    endDrag();
    forgetCut();
  });
}

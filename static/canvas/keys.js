// The keyboard on a diagram and in its panel. A control's `data-key` names the keys that lead to it from the diagram.
{
  const DIRECTIONS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]};
  const hasCommand = (event) => (event.ctrlKey || event.metaKey) && !event.altKey;
  // Ctrl with Alt is how some keyboards type a character.
  const isCharacter = (event) => event.key.length === 1 && !hasCommand(event) && (event.ctrlKey || !event.altKey);
  const nameOf = (event) => (hasCommand(event) ? "ctrl+" : "") + event.key.toLowerCase();
  const isOnDiagram = (target) => Boolean(target.closest("#canvas .figure")) && !target.matches("a:not([data-place])");

  // The nearest box that way. Up and down keep to the node's own family, and sideways to its own row, where they can.
  function neighbour(node, [dx, dy]) {
    const boxOf = (one) => one.querySelector(".box").getBoundingClientRect();
    const from = boxOf(node), {place, above} = node.dataset;
    const found = [...document.querySelectorAll("#canvas [data-place]")].flatMap((other) => {
      const box = boxOf(other), [x, y] = [box.left - from.left, box.top - from.top];
      const [ahead, aside] = [x * dx + y * dy, Math.abs(x * dy + y * dx)];
      if (ahead < (dx ? from.width : from.height) / 2) return [];
      const isKin = other.dataset.place === above || other.dataset.above === place || (other.dataset.above === above && aside < 1);
      return [{other, cost: ahead + 2 * aside + ((dx ? aside < from.height : isKin) ? 0 : 1e6)}];
    });
    return found.sort((one, other) => one.cost - other.cost)[0]?.other;
  }

  function onDiagram(event) {
    const node = event.target.closest("[data-place]");
    if (event.key in DIRECTIONS || event.key === "Home") {
      const first = document.querySelector("#canvas [data-place]");
      const next = event.key === "Home" ? first : node ? neighbour(node, DIRECTIONS[event.key]) : editor.selected() ?? first;
      if (next) {
        editor.focusOn(next);
        next.scrollIntoView({block: "nearest", inline: "nearest"});
        editor.select(next);
      }
      return true;
    }
    if (node && node !== editor.selected() && event.isTrusted && isCommand(event)) {
      // Reached by Tab. The key is for its panel, which has yet to come.
      editor.select(node);
      held.push(event);
      return true;
    }
    const control = document.querySelector(`:is(#panel, #canvas) [data-key~="${CSS.escape(nameOf(event))}"]`);
    if (!control) return event.key === "Enter" && Boolean(node);
    // Held down, Delete would eat its way up the tree.
    if (!control.matches("a, button")) editor.focusOn(control);
    else if (!event.repeat || control.dataset.zoom) control.click();
    return true;
  }
  const isCommand = (event) => isCharacter(event) || ["enter", "f2", "delete", "backspace", "ctrl+x", "ctrl+v", "ctrl+d"].includes(nameOf(event));

  // Typing in a list. The browser's own would not join letters that were held to those that follow them.
  let spelt = {};
  const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trimStart();
  function spell(list, {key}) {
    const start = spelt.list === list && performance.now() - spelt.at < 1000 ? spelt.text : "";
    if (!start && key === " ") return false;
    const starting = (text) => [...list.options].find((option) => folded(option.text).startsWith(folded(text)));
    const text = starting(start + key) || list.options.length > 12 ? start + key : key;
    spelt = {list, text, at: performance.now()};
    if (starting(text)) {
      starting(text).selected = true;
      list.dispatchEvent(new Event("input", {bubbles: true}));
    }
    return true;
  }

  const submit = (form) => form?.requestSubmit(form.querySelector("button:not([type=button], [form])"));

  function inPanel(event) {
    const {target, key} = event;
    if (key === "Escape") {
      // What was typed in the node's own fields is given up. A new node's text is kept.
      if (target.form?.hasAttribute("data-saves-itself")) target.form.reset();
      editor.toDiagram();
      return true;
    }
    if (!target.matches("select")) return false;
    if (key === "Enter") submit(target.form);
    return key === "Enter" || (isCharacter(event) && spell(target, event));
  }

  // Keys pressed while the server answers are held, and played where the focus then is. Nobody has to wait to type.
  let held = [];

  function insert(field, text, start = field.selectionStart) {
    field.setRangeText(text, start, field.selectionEnd, "end");
    field.dispatchEvent(new Event("input", {bubbles: true}));
  }

  function play(event) {
    const target = document.activeElement, {key, shiftKey, ctrlKey, metaKey, altKey, repeat} = event;
    const isText = target.matches("input[type=text], textarea");
    if (event.data) return isText && insert(target, event.data);
    const again = new KeyboardEvent("keydown", {key, shiftKey, ctrlKey, metaKey, altKey, repeat, bubbles: true, cancelable: true});
    if (!target.dispatchEvent(again)) return;
    // The rest is what the browser would have done.
    if (key === "Tab") {
      const stops = [...document.querySelectorAll("main :is(a, button, input, select, textarea, summary):not([tabindex='-1'])")]
        .filter((stop) => stop.getClientRects().length && (stop.matches("summary") || !stop.closest("details:not([open])")));
      const next = stops[stops.indexOf(target) + (shiftKey ? -1 : 1)];
      next?.focus();
      next?.select?.();
    } else if (!isText) {
      if (key === "Enter" || key === " ") target.click?.();
    } else if (key === "Enter") submit(target.form);
    else if (nameOf(event) === "ctrl+a") target.select();
    else if (key === "Backspace") insert(target, "", Math.max(Math.min(target.selectionStart, target.selectionEnd - 1), 0));
    else if (isCharacter(event)) insert(target, key);
  }

  // After a refusal, they were meant for what would have come next. They are held until the typing pauses, or they
  // would spoil the refused form, and are then shown, so that nothing typed is lost.
  let pause = null;
  function awaitPause() {
    clearTimeout(pause);
    pause = setTimeout(() => {
      const text = held.map((event) => event.data ?? (isCharacter(event) ? event.key : " ")).join("").trim();
      [held, pause] = [[], null];
      if (text.length > 1) document.querySelector("#alert .notice")?.append(` ${editor.words().typed} ${text}`);
    }, 600);
  }
  const isHolding = () => editor.isBusy() || pause !== null;

  document.addEventListener("parapet:settled", ({detail: {isDone}}) => {
    if (held.length && (!isDone || pause !== null)) return awaitPause();
    while (held.length && !editor.isBusy()) play(held.shift());
  });

  const isHoldable = (event) => isCommand(event) && (nameOf(event) !== "ctrl+v" || isOnDiagram(event.target))
    || event.key in DIRECTIONS || ["tab", "escape", "home", "ctrl+a", "ctrl+z"].includes(nameOf(event));

  addEventListener("keydown", (event) => {
    const {target} = event;
    if (!event.isTrusted || !event.key || event.isComposing || !isHolding() || !isHoldable(event)) return;
    if (target !== document.body && !target.closest("#canvas, #panel")) return;
    // Selecting needs no answer.
    if (event.key in DIRECTIONS && !editor.isSaving() && !held.length) return;
    held.push(event);
    if (pause !== null) awaitPause();
    event.preventDefault();
    event.stopImmediatePropagation();
  }, true);

  // Text that comes by no key: pasted, or from a phone's keyboard.
  addEventListener("beforeinput", (event) => {
    if (!isHolding() || !event.data || !event.cancelable || !event.target.closest("#panel")) return;
    held.push({data: event.data});
    event.preventDefault();
  }, true);

  document.addEventListener("keydown", (event) => {
    if (!event.key || event.isComposing || (event.altKey && !event.ctrlKey)) return;
    const isTaken = isOnDiagram(event.target) ? onDiagram(event) : event.target.closest("#panel") && inPanel(event);
    if (isTaken) event.preventDefault();
  });
}

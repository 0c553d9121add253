// Who else is here. Whatever stands for a row or a node has `data-presence="kind:id"`: this reports the one that
// holds the focus, and puts a name on those where others are.
{
  // In milliseconds. Asking at intervals bounds the cost, however fast a room full of people moves about.
  const [SOONEST, IN_COMPANY, ALONE] = [1000, 2000, 10_000];
  // The more people there are, the less often each asks.
  const spaced = (wait) => Math.min(wait * Math.max(others.length / 8, 1), ALONE);
  const MOST_NAMED = 4;
  const {study, more} = document.getElementById("together").dataset;
  const list = document.getElementById("colleagues");
  let others = [], listed = "[]", at = "", timer, askedAt = -Infinity, hasEnded = false;

  const make = (tag, properties, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };
  const shape = (tag, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  };

  function showList() {
    if (listed === (listed = JSON.stringify(others))) return;
    const focused = [...list.querySelectorAll("a")].indexOf(document.activeElement);
    const chips = others.slice(0, MOST_NAMED).map(({name, page, element}) => make("li", {},
      make("a", {href: page}, make("strong", {}, name), ...(element ? [" ", make("span", {}, element)] : []))));
    const rest = others.slice(MOST_NAMED).map(({name}) => name);
    if (rest.length) chips.push(make("li", {title: rest.join(", ")}, more.replace("#", rest.length)));
    list.replaceChildren(...chips);
    list.hidden = !others.length;
    list.querySelectorAll("a")[focused]?.focus();
  }

  // A name on the upper right corner of a diagram's box.
  function flag(node, names) {
    const right = node.querySelector(".box").width.baseVal.value - 4;
    const words = shape("text", {x: right - 6, y: 1, "text-anchor": "end"});
    words.textContent = names.length > 24 ? `${names.slice(0, 23)}…` : names;
    const group = shape("g", {class: "colleague"});
    group.append(words);
    node.append(group);
    const width = words.getComputedTextLength() + 12;
    group.prepend(shape("rect", {x: right - width, y: -11, width, height: 16, rx: 8}));
  }

  const initialsOf = ([name, ...rest]) => (name.match(/(?<!\p{L})\p{L}/gu) ?? ["•"]).slice(0, 2).join("").toUpperCase() + (rest.length ? "+" : "");

  // Rows and nodes are drawn again all the time, and a row's element may come to stand for another row.
  let isDue = false;
  const watcher = new MutationObserver(() => {
    if (!isDue) requestAnimationFrame(mark);
    isDue = true;
  });

  function mark() {
    isDue = false;
    watcher.disconnect();
    for (const old of document.querySelectorAll(".colleague")) old.remove();
    for (const old of document.querySelectorAll("[data-colleagues], [data-colleague-initials]")) {
      delete old.dataset.colleagues;
      delete old.dataset.colleagueNames;
      delete old.dataset.colleagueInitials;
    }
    const places = new Map();
    for (const {name, kind, element} of others.filter((one) => one.element)) {
      places.set(`${kind}:${element}`, [...places.get(`${kind}:${element}`) ?? [], name]);
    }
    for (const [place, names] of places) {
      for (const holder of document.querySelectorAll(`[data-presence="${CSS.escape(place)}"]`)) {
        holder.dataset.colleagues = "";
        if (holder instanceof SVGElement) flag(holder, names.join(", "));
        // Anywhere else in a row, a name would hide a value.
        else if (holder.matches("tr")) holder.firstElementChild.dataset.colleagueInitials = initialsOf(names);
        else holder.dataset.colleagueNames = names.join(", ");
      }
    }
    if (places.size) watcher.observe(document.querySelector("main"), {subtree: true, childList: true, attributeFilter: ["data-presence"]});
  }

  const askIn = (wait) => {
    clearTimeout(timer);
    timer = setTimeout(ask, wait);
  };

  async function ask() {
    if (document.hidden || hasEnded) return;
    askedAt = performance.now();
    askIn(ALONE);
    const due = timer;
    at = placeOfFocus() ?? at;
    const fields = [["page", location.pathname + location.search], ["at", at], ["focus", document.hasFocus() ? "1" : ""]];
    try {
      // The header keeps an unattended page from holding its session open.
      const response = await postToStudy(`${study}/presence`, fields, {headers: {"Parapet-Unattended": "true"}});
      hasEnded = response.status === 404;
      others = response.ok ? await response.json() : [];
    } catch {
      others = [];
    }
    showList();
    mark();
    if (others.length && timer === due) askIn(spaced(IN_COMPANY));
  }

  const placeOfFocus = () => {
    // A grid may keep the focus itself, and point at its present cell.
    const focus = document.getElementById(document.activeElement?.getAttribute("aria-activedescendant")) ?? document.activeElement;
    return focus?.closest("[data-presence]")?.dataset.presence;
  };
  const askSoon = () => askIn(Math.max(askedAt + spaced(SOONEST) - performance.now(), 100));
  for (const name of ["focusin", "keyup", "pointerup"]) {
    document.addEventListener(name, () => {
      const place = placeOfFocus() ?? at;
      if (place !== at && others.length) askSoon();
      at = place;
    });
  }
  document.addEventListener("visibilitychange", askSoon);
  // A change that arrives is a sign that someone has come.
  document.addEventListener("changed", () => !others.length && performance.now() - askedAt > IN_COMPANY && askSoon());
  askIn(SOONEST / 2);
}

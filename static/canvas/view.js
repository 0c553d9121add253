// Panning and zooming a diagram. Its frame is an ordinary scrolling box, so touch and the scroll bars pan it too.

const view = (() => {
  const [SMALLEST, LARGEST, STEP] = [0.1, 3, 1.25];
  // The size is set on an ancestor, which a refresh of the diagram leaves alone.
  const holder = document.querySelector("main");
  const percent = new Intl.NumberFormat(document.documentElement.lang, {style: "percent"});
  const frame = () => document.querySelector("#canvas .figure");
  const drawing = () => frame()?.querySelector("svg");
  let scale = 1, isFitted = false;

  const fitting = () => {
    const {width, height} = drawing().viewBox.baseVal;
    const {maxHeight, paddingLeft} = getComputedStyle(frame());
    const margin = 2 * parseFloat(paddingLeft) + 3;
    return Math.min(1, (frame().offsetWidth - margin) / width, (parseFloat(maxHeight) - margin) / height);
  };

  const draw = () => {
    if (!drawing()) return;
    if (isFitted) scale = fitting();
    holder.style.setProperty("--drawing-width", `${drawing().viewBox.baseVal.width * scale}px`);
    document.querySelector("[data-zoom=actual]").textContent = percent.format(scale);
  };

  // What is under the point stays there.
  const zoom = (wanted, point) => {
    const [box, before] = [frame(), drawing()].map((one) => one.getBoundingClientRect());
    const [x, y] = point ?? [(box.left + box.right) / 2, (box.top + box.bottom) / 2];
    scale = Math.min(Math.max(wanted, Math.min(SMALLEST, scale)), LARGEST);
    isFitted = false;
    draw();
    const after = drawing().getBoundingClientRect(), ratio = after.width / before.width;
    frame().scrollBy(after.left + (x - before.left) * ratio - x, after.top + (y - before.top) * ratio - y);
  };

  // Within the frame alone: the page stays where the panel is being typed in.
  const reveal = (node) => {
    if (!node) return;
    const [box, own] = [frame(), node].map((one) => one.getBoundingClientRect());
    const shift = (start, end) => Math.min(own[start] - box[start] - 24, Math.max(own[end] - box[end] + 24, 0));
    frame().scrollBy(shift("left", "right"), shift("top", "bottom"));
  };

  document.addEventListener("click", ({target}) => {
    const how = target.closest("[data-zoom]")?.dataset.zoom;
    if (!how) return;
    if (how === "fit") {
      isFitted = true;
      return draw();
    }
    zoom({in: scale * STEP, out: scale / STEP, actual: 1}[how]);
    reveal(frame().querySelector("[aria-current]"));
  });
  // A pinch on a touchpad comes as this too.
  holder.addEventListener("wheel", (event) => {
    if (!(event.ctrlKey || event.metaKey) || !frame()?.contains(event.target)) return;
    event.preventDefault();
    zoom(scale * Math.exp(-Math.max(-50, Math.min(event.deltaY, 50)) / 250), [event.clientX, event.clientY]);
  }, {passive: false});
  addEventListener("resize", draw);

  let last = null;
  document.addEventListener("pointerdown", (event) => {
    const {target, button, pointerType, offsetX, offsetY} = event;
    const isOnScrollBar = target === frame() && (offsetX >= target.clientWidth || offsetY >= target.clientHeight);
    if (button || pointerType === "touch" || !frame()?.contains(target) || target.closest("a") || isOnScrollBar) return;
    last = event;
  });
  document.addEventListener("pointermove", (event) => {
    if (!last) return;
    frame()?.scrollBy(last.clientX - event.clientX, last.clientY - event.clientY);
    last = event;
  });
  for (const name of ["pointerup", "pointercancel"]) document.addEventListener(name, () => { last = null; });

  draw();
  return {frame, draw, reveal};
})();

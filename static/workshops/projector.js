// Keeps the projector on one screen, and lets a presenter's remote turn the questions.

const SMALLEST = 0.6;

function fit() {
  const stage = document.querySelector(".stage");
  const overflows = (part) => part.scrollHeight > part.clientHeight + 1 || part.scrollWidth > part.clientWidth + 1;
  for (let scale = 1.2; scale > SMALLEST - 0.01; scale -= 0.06) {
    document.documentElement.style.setProperty("--fit", scale);
    if (![stage, ...stage.querySelectorAll(".scroll")].some(overflows)) return;
  }
}

for (const name of ["resize", "load", "htmx:after:swap"]) addEventListener(name, fit, true);
fit();

addEventListener("keydown", (event) => {
  const step = {PageUp: "previous", ArrowLeft: "previous", PageDown: "following", ArrowRight: "following"}[event.key];
  const button = step && !event.altKey && !event.metaKey && document.querySelector(`.controls .${step}`);
  if (!button) return;
  event.preventDefault();
  button.click();
});

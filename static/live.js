// Follows the page's stream, and passes on its events, `changed` and `ended`, as events of the document.

// A page that no longer follows its study must say so, or its figures would pass as current.
const showOffline = (shown) => { document.getElementById("offline").hidden = !shown; };

document.addEventListener("DOMContentLoaded", () => {
  const holder = document.getElementById("stream");
  if (!holder) return;
  const pass = (name, detail) => holder.dispatchEvent(new CustomEvent(name, {bubbles: true, detail}));
  let source, timer, hasEnded = false, failures = 0;

  // A stream's first event says when the last change was. A page drawn since then need not fetch itself again.
  let {since} = holder.dataset;
  const isShown = (moment) => {
    const [[epoch, drawn], [itsEpoch, changed]] = [since.split(":"), moment.split(":")];
    since = "";
    return epoch === itsEpoch && Number(changed) <= Number(drawn);
  };

  const close = () => {
    clearTimeout(timer);
    source?.close();
  };

  const openSoon = (longestWait) => {
    close();
    since = "";
    showOffline(true);
    // At random, so that a room's phones do not all come back at once.
    timer = setTimeout(open, Math.min(500 * 2 ** failures++, longestWait) * (0.7 + 0.6 * Math.random()));
  };

  // A new stream starts with `changed`, so nothing is missed while there is none.
  function open() {
    close();
    // A browser has six connections to a server, for all its tabs.
    if (hasEnded || document.hidden) return;
    let isPausing = false;
    source = new EventSource(holder.dataset.address);
    source.addEventListener("changed", ({data, lastEventId}) => isShown(lastEventId) || pass("changed", data ? {content: data} : {}));
    // This browser has its share of streams. This one ends, and the browser asks again by itself.
    source.addEventListener("later", () => { isPausing = true; });
    source.addEventListener("ended", () => {
      hasEnded = true;
      close();
      showOffline(true);
      pass("ended");
    });
    source.addEventListener("error", () => {
      const wasRefused = source.readyState === EventSource.CLOSED;
      if (!isPausing) openSoon(wasRefused ? 8000 : 3000);
      isPausing = false;
    });
  }

  // Whatever fetches the page after `changed` says how that went.
  document.addEventListener("refreshed", () => {
    failures = 0;
    showOffline(hasEnded);
  });
  document.addEventListener("unrefreshed", () => openSoon(8000));
  document.addEventListener("visibilitychange", open);
  addEventListener("online", open);
  addEventListener("pagehide", close);
  addEventListener("pageshow", ({persisted}) => persisted && open());
  open();
});

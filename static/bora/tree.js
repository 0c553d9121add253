// In a large fault tree, tags are suggested in place of a long list.
{
  let timer;
  const suggest = async (field) => {
    const text = field.value;
    // With no answer the field still takes a whole tag.
    const response = await fetch(`${field.list.dataset.source}&${new URLSearchParams({text})}`).catch(() => null);
    if (!response?.ok || response.redirected) return;
    const nodes = await response.json();
    if (text === field.value) field.list?.replaceChildren(...nodes.map(({id, name}) => new Option(name, id)));
  };
  for (const [name, wait] of [["focusin", 0], ["input", 150]]) {
    document.addEventListener(name, ({target}) => {
      if (!target.list?.dataset.source) return;
      clearTimeout(timer);
      timer = setTimeout(() => target.list && suggest(target), wait);
    });
  }
}

// What the keys, the mouse and a finger do in a grid.

class GridKeyboard {
  constructor(grid) {
    this.grid = grid;
    grid.table.table.addEventListener("keydown", (event) => event.target !== grid.editor.field && this.pressed(event));
  }

  pressed(event) {
    const isCommand = (event.ctrlKey || event.metaKey) && !event.getModifierState("AltGraph") && !event.altKey;
    const mayLeave = this.mayLeave;
    if (event.key !== "Shift") this.mayLeave = false;
    if (event.key === "Tab" && mayLeave) return;
    const isOurs = this.moved(event, isCommand) || (isCommand ? this.commanded(event) : this.inCell(event));
    if (isOurs) event.preventDefault();
  }

  moved({key, shiftKey, altKey}, isCommand) {
    const {grid} = this, far = isCommand ? Infinity : 1, page = Math.max(grid.table.rows.size - 10, 3);
    if (key === "Tab") return grid.tab(shiftKey ? -1 : 1);
    const step = {
      ArrowUp: [-far, 0], ArrowDown: [far, 0], ArrowLeft: [0, -far], ArrowRight: [0, far], PageUp: [-page, 0], PageDown: [page, 0],
      Home: [isCommand ? -far : 0, -Infinity], End: [isCommand ? far : 0, Infinity],
    }[key];
    if (!step || (altKey && !["ArrowUp", "ArrowDown"].includes(key))) return false;
    if (altKey) grid.moveRows(step[0]);
    else grid.step(...step, shiftKey);
    return true;
  }

  commanded({key, shiftKey}) {
    const {grid} = this, {store} = grid;
    const command = {
      a: () => grid.selectAll(),
      d: () => grid.fillDown(),
      f: () => grid.tools.filter.select(),
      i: () => grid.tools.focusField(),
      enter: () => grid.insertRow(shiftKey),
      delete: () => grid.deleteRows(),
      backspace: () => grid.deleteRows(),
    }[key.toLowerCase()];
    if (command) command();
    if (command || key.toLowerCase() !== "z") return Boolean(command);
    // Otherwise the page undoes the last stored edit, which is not the last thing that was done.
    if (store.justRefused.length && !shiftKey) store.discard(store.justRefused);
    else if (grid.line.trouble) grid.tell([grid.words.undoLater], "warn");
    else return false;
    return true;
  }

  inCell(event) {
    const {grid} = this, {key, shiftKey} = event, {store, focus} = grid;
    if (key === "Escape") {
      const {keys, columns} = grid.selection();
      const held = keys.flatMap((row) => columns.filter((column) => store.held[row]?.[column.key]).map((column) => [row, column.key]));
      if (held.length) store.discard(held);
      else this.mayLeave = true;
    } else if (focus.key === null) {
      if (key !== "Enter" && key !== " ") return false;
      grid.sortBy(focus.column);
    } else if (key === "Enter" && (shiftKey || grid.runStart) && grid.column.style !== "link") {
      grid.nextRow(shiftKey ? -1 : 1);
    } else if (key === "Enter" || key === "F2") {
      grid.open();
    } else if (key === "Delete" || key === "Backspace") {
      grid.clear();
    } else if (key === " " && shiftKey) {
      grid.selectRows(focus.key, grid.extent.key);
    } else {
      // The key itself then goes into the field, whether it is a letter, an accent or the start of a word in another script.
      if ([...key].length === 1 || key === "Dead" || key === "Process") grid.open({anew: true});
      return false;
    }
    return true;
  }
}

class GridPointer {
  constructor(grid) {
    const {table} = grid.table, isOurs = ({target}) => !target.closest("textarea, a");
    const numbered = ({target}) => target.closest("tbody .row-number")?.parentElement.key;
    let isTouch, isDragging, wasThere;
    table.addEventListener("pointerdown", (event) => { isTouch = event.pointerType === "touch"; });
    table.addEventListener("mousedown", (event) => {
      if (event.button || !isOurs(event)) return;
      event.preventDefault();
      const place = grid.table.placeOf(event.target), row = numbered(event), {focus} = grid;
      wasThere = place?.key === focus.key && place?.column === focus.column && table.contains(document.activeElement);
      grid.editor.close({save: true});
      grid.runStart = null;
      if (row) grid.selectRows(event.shiftKey && focus.key ? focus.key : row, row);
      else if (place) grid.select(event.shiftKey && focus.key && place.key ? focus : place, place, {reveal: false});
      isDragging = Boolean(place?.key);
    });
    table.addEventListener("mouseover", (event) => {
      const place = isDragging && event.buttons === 1 && grid.table.placeOf(event.target);
      if (place?.key) grid.select(grid.focus, place);
    });
    addEventListener("mouseup", () => { isDragging = false; });
    table.addEventListener("click", (event) => {
      const place = isOurs(event) && grid.table.placeOf(event.target);
      if (place?.key === null) grid.sortBy(place.column);
      else if (place && event.target.closest("button")) grid.store.add({act: place.key});
      else if (place && wasThere && (isTouch || event.detail > 1) && grid.column.style !== "link") grid.open();
    });
    // The focus may also come from a screen reader.
    table.addEventListener("focusin", ({target}) => {
      const place = target.matches("[data-column]") && grid.table.placeOf(target);
      if (place && (place.key !== grid.focus.key || place.column !== grid.focus.column) && !grid.isDrawing) grid.select(place);
    });
  }
}

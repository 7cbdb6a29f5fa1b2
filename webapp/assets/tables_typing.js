// Typing into a table. The grid opens a cell's box a moment after the first key, and would lose the
// keys that come meanwhile: 135 became 35. These are kept here, and put in the box when it opens.
{
  class Typing {
    // The cell whose box is awaited, and what has been typed for it.
    #early = null;

    constructor(grid) {
      this.grid = grid;
    }

    // Whether this key was dealt with.
    takes(event) {
      const { api } = this.grid;
      const [cell, { key }] = [api?.getFocusedCell(), event];
      if (!cell?.column || !event.target.closest(".ag-cell")) return false;
      const inBox = event.target.matches("input");
      const character = key.length === 1 && !event.metaKey && event.ctrlKey === event.altKey;
      // A click may have moved on before the box opened.
      if (this.#early?.at !== `${cell.rowIndex} ${cell.column.getColId()}`) this.#early = null;
      if (inBox ? key === "Tab" : this.#early && (key === "Tab" || key === "Enter")) {
        this.#finish(cell, event);
      } else if (!inBox && this.#early && (character || key === "Backspace")) {
        this.#early.text = character ? this.#early.text + key : this.#early.text.slice(0, -1);
      } else if (!inBox && character && cell.column.isCellEditable(this.#node(cell))) {
        this.#early = { text: key, at: `${cell.rowIndex} ${cell.column.getColId()}` };
        api.startEditingCell({ rowIndex: cell.rowIndex, colKey: cell.column, key });
      } else {
        if (key !== "Shift") this.#early = null;
        return false;
      }
      event.preventDefault();
      event.stopPropagation();
      return true;
    }

    onFocus = ({ target }) => {
      if (!this.#early || !target.matches(".ag-cell input")) return;
      target.value = this.#early.text;
      target.dispatchEvent(new Event("input", { bubbles: true }));
      this.#early = null;
    };

    // As in a spreadsheet, the next cell is chosen and not opened.
    #finish(cell, { key, shiftKey }) {
      const { api, draft, table } = this.grid;
      const [early, { row }, name] = [this.#early, this.#node(cell).data, cell.column.getColId()];
      this.#early = null;
      api.stopEditing(Boolean(early));
      if (early) draft.write({ table, row, key: name }, [row], [[name, [early.text]]]);
      const [columns, step] = [api.getAllDisplayedColumns(), shiftKey ? -1 : 1];
      const column = (key === "Tab" && columns[columns.indexOf(cell.column) + step]) || cell.column;
      const below = key === "Enter" && api.getDisplayedRowAtIndex(cell.rowIndex + step);
      const index = below ? cell.rowIndex + step : cell.rowIndex;
      api.ensureColumnVisible(column);
      api.ensureIndexVisible(index);
      api.setFocusedCell(index, column);
    }

    #node(cell) {
      return this.grid.api.getDisplayedRowAtIndex(cell.rowIndex);
    }
  }

  window.gridwell_tables = { ...window.gridwell_tables, Typing };
}

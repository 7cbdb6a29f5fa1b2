// One table of a draft in AG Grid, with what its free edition lacks: ranges, copying and pasting.
{
  const ROW = "\u0001row";
  const make = (...parts) => React.createElement(...parts);
  const byText = new Intl.Collator("en", { numeric: true }).compare;
  const byNumber = (a, b) => (a && b && !isNaN(a - b) ? a - b : byText(a ?? "", b ?? ""));
  const quoted = (text) => (/[\t\n"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  // Editing and copying give every digit.
  const brief = (text) => (text.length > 9 && /\./.test(text) && +text ? String(+(+text).toPrecision(7)) : text);

  const Heading = ({ label, hint }) =>
    make("span", { className: "table-heading" }, label, hint && make("small", null, hint));

  class Grid {
    table = "buses";
    filter = "";
    api = null;
    #shown = {};
    #anchor = null;

    constructor(draft, editable) {
      Object.assign(this, { draft, editable, typing: new gridwell_tables.Typing(this) });
    }

    options = {
      rowHeight: 32,
      headerHeight: 66,
      animateRows: false,
      ensureDomOrder: true,
      stopEditingWhenCellsLoseFocus: true,
      enterNavigatesVerticallyAfterEdit: true,
      readOnlyEdit: true,
      suppressScrollOnNewData: true,
      suppressFieldDotNotation: true,
      tooltipShowDelay: 200,
      suppressNoRowsOverlay: true,
      loading: false,
    };

    attach(api) {
      this.api = api;
      this.#shown = {};
      api.updateGridOptions({
        // Tab leaves the grid, or a long table would hold the keyboard for thousands of presses.
        tabToNextCell: () => false,
        tabToNextHeader: () => false,
      });
      api.addEventListener("cellEditRequest", ({ data, column, oldValue, newValue }) => {
        const place = { table: data.table, row: data.row, key: column.getColId() };
        const text = String(newValue ?? "");
        if (text !== oldValue) this.draft.write(place, [data.row], [[place.key, [text]]]);
      });
      api.addEventListener("cellFocused", () => this.draft.redraw());
      api.addEventListener("sortChanged", () => (this.#anchor = null));
      this.draft.redraw();
    }

    // Rows are laid out again only when they are added, deleted or filtered, so edits move none.
    sync() {
      const { api, draft, table, filter } = this;
      if (!api || api.isDestroyed()) return;
      const { added_rows, deleted_rows } = draft.of(table);
      const headings = draft.headings(table);
      const [was, columns] = [this.#shown, JSON.stringify([table, headings])];
      const loaded = draft.isLoaded(table);
      const now = { table, filter, loaded, added_rows, deleted_rows, columns };
      const differs = (...keys) => keys.some((key) => now[key] !== was[key]);
      this.#shown = now;
      if (differs("table")) {
        api.clearFocusedCell();
        api.updateGridOptions({ rowData: [], columnDefs: [] });
        api.setGridAriaProperty("label", draft.tables.get(table).name);
      }
      if (differs("columns")) api.setGridOption("columnDefs", loaded ? this.#columns(headings) : []);
      now.hidden = differs("table", "filter", "loaded") ? this.#unmatched(headings) : was.hidden;
      if (differs("table", "filter", "loaded", "added_rows", "deleted_rows")) {
        const rows = loaded ? draft.rows(table).filter((row) => !now.hidden.has(row)) : [];
        api.setGridOption("rowData", rows.map((row) => ({ id: `${table}-${row}`, table, row })));
        this.#anchor = null;
        this.shownCount = rows.length;
        draft.redraw();
      }
      // Drawing the cell that is being typed in would start its edit afresh.
      const refresh = (cells) => api.refreshCells({ force: true, suppressFlash: true, ...cells });
      const [edited] = api.getEditingCells();
      if (!edited) return refresh({});
      const row = api.getDisplayedRowAtIndex(edited.rowIndex);
      refresh({ rowNodes: api.getRenderedNodes().filter((node) => node !== row) });
      refresh({ rowNodes: [row], columns: api.getColumns().filter((one) => one !== edited.column) });
    }

    async show(table) {
      this.api?.stopEditing();
      if (table !== this.table) Object.assign(this, { table, filter: "" });
      this.draft.redraw();
      await this.draft.load(table);
    }

    async goTo({ table, row, key }) {
      await this.show(table);
      if (this.#shown.hidden?.has(row)) this.filter = "";
      this.sync();
      const { api } = this;
      const column = api.getColumn(key ?? ROW) ? (key ?? ROW) : ROW;
      const index = api.getRowNode(`${table}-${row}`)?.rowIndex ?? 0;
      api.ensureColumnVisible(column);
      if (!api.getDisplayedRowCount()) return;
      api.ensureIndexVisible(index);
      this.#anchor = null;
      api.setFocusedCell(index, column);
    }

    get place() {
      const focus = this.#focus();
      const keys = this.draft.headings(this.table).map((heading) => heading.key);
      const row = focus && this.api.getDisplayedRowAtIndex(focus.index)?.data.row;
      return { table: this.table, row: row ?? null, key: keys.includes(focus?.key) ? focus.key : keys[0] };
    }

    get problem() {
      const [{ table, row }, key] = [this.place, this.#focus()?.key];
      return row && this.draft.problemAt(table, row, key === ROW ? null : key);
    }

    // The rows and columns between the focus and where Shift was first held.
    get range() {
      const [to, { table }] = [this.#focus(), this];
      if (!to) return { rows: [], keys: [] };
      const from = this.#anchor ?? to;
      const keys = [ROW, ...this.draft.headings(table).map((heading) => heading.key)];
      const ends = [from, to].map(({ key }) => keys.indexOf(key));
      const [first, last] = Math.max(...ends) ? [Math.min(...ends), Math.max(...ends)] : [1, keys.length];
      const rows = this.#rowsFrom(Math.min(from.index, to.index), Math.max(from.index, to.index));
      return { rows, keys: keys.slice(Math.max(first, 1), last + 1) };
    }

    addRow() {
      const { draft, table } = this;
      const added_rows = draft.of(table).added_rows + 1;
      const place = { table, row: draft.tables.get(table).rows + added_rows, key: draft.headings(table)[0]?.key };
      draft.change(place, { added_rows });
      this.goTo(place);
    }

    deleteRows() {
      const [{ draft, table, place }, { rows }] = [this, this.range];
      if (!rows.length) return draft.say("Choose a cell in the row first.", true);
      const index = this.api.getRowNode(`${table}-${rows[0]}`).rowIndex;
      draft.change(place, { deleted_rows: [...draft.of(table).deleted_rows, ...rows] });
      draft.say(`Deleted ${rows.length > 1 ? gridwell_tables.counted(rows.length, "row") : `row ${rows[0]}`}.`);
      this.sync();
      const next = this.api.getDisplayedRowAtIndex(Math.min(index, this.shownCount - 1));
      if (next) this.goTo({ ...place, row: next.data.row });
    }

    addColumn(key) {
      const { draft, table, place } = this;
      const { added_columns, deleted_columns } = draft.of(table);
      if (!draft.headings(table).some((heading) => heading.key === key)) {
        const kept = deleted_columns.filter((other) => other !== key);
        draft.change({ ...place, key }, { added_columns: [...added_columns, key], deleted_columns: kept });
      }
      if (!draft.rowCount(table)) this.addRow();
      this.goTo({ table, key });
    }

    deleteColumns() {
      const [{ draft, table, place }, { keys }] = [this, this.range];
      if (!keys.length || this.#focus().key === ROW) return draft.say("Choose a cell in the column first.", true);
      draft.change(place, { deleted_columns: [...draft.of(table).deleted_columns, ...keys] });
      draft.say(`Deleted ${keys.join(", ")}.`);
    }

    travel(direction) {
      const place = this.draft[direction]();
      if (place) this.goTo(place);
    }

    onPointerDown = ({ shiftKey, target }) => target.closest(".ag-cell") && this.#extend(shiftKey);

    // In the capturing phase, so that the grid does not also act on these keys.
    onKeyDown = (event) => {
      if (this.typing.takes(event)) return;
      if (event.target.matches("input") || !this.#focus()) return;
      const { api, draft } = this;
      const [key, command] = [event.key.toLowerCase(), event.ctrlKey || event.metaKey];
      const inCell = event.target.closest(".ag-cell");
      const writable = this.editable && !draft.saving;
      if (/^(arrow|page|home|end)/.test(key)) this.#extend(event.shiftKey);
      else if (/^(.|enter|escape)$/.test(key) && !command) this.#extend(false);
      if (inCell && command && key === "a") {
        const keys = draft.headings(this.table).map((heading) => heading.key);
        this.#anchor = { index: this.shownCount - 1, key: keys.at(-1) };
        api.ensureIndexVisible(0);
        api.ensureColumnVisible(keys[0]);
        api.setFocusedCell(0, keys[0]);
        draft.redraw();
      } else if (writable && command && (key === "z" || key === "y")) {
        this.travel(key === "y" || event.shiftKey ? "redo" : "undo");
      } else if (writable && inCell && key === "delete") {
        const { rows, keys } = this.range;
        draft.write(this.place, rows, keys.map((name) => [name, rows.map(() => "")]));
      } else return;
      event.preventDefault();
      event.stopPropagation();
    };

    async copy(event) {
      const { draft, table } = this;
      const { rows, keys } = this.range;
      if (!rows.length) return;
      event.preventDefault();
      if (keys.some((key) => draft.savedText(table, 1, key) === undefined)) {
        draft.say("Fetching those columns…");
        if (await draft.load(table, keys)) draft.say("Those columns have now been fetched. Copy again.", true);
        return;
      }
      // As in Gridwell's files, text that a spreadsheet would take for a formula is marked.
      const safe = (text) => (/^\s*['=+\-@]/.test(text) && isNaN(text) ? `'${text}` : text);
      const line = (row) => keys.map((key) => quoted(safe(draft.text(table, row, key)))).join("\t");
      event.clipboardData.setData("text/plain", `${rows.map(line).join("\n")}\n`);
      const { counted } = gridwell_tables;
      draft.say(`Copied ${counted(rows.length, "row")} of ${counted(keys.length, "column")}.`);
    }

    async paste(event) {
      const { api, draft, table } = this;
      const text = event.clipboardData.getData("text/plain");
      const inInput = event.target.matches?.(".ag-cell input");
      if (!text || !draft.isLoaded(table) || (inInput && !/[\t\n]/.test(text))) return;
      event.preventDefault();
      if (!this.editable || draft.saving) return draft.say("These tables can only be read.", true);
      api.stopEditing(true);
      const { rows, keys } = this.range;
      if (!rows.length && this.shownCount) return draft.say("Choose the cell to paste at first.", true);
      const place = { table, row: rows[0], key: keys[0] ?? this.place.key };
      const start = rows.length ? api.getRowNode(`${table}-${rows[0]}`).rowIndex : 0;
      const row = await draft.paste(place, this.#rowsFrom(start, this.shownCount - 1), text);
      if (row && !rows.length && this.table === table) this.goTo({ ...place, row });
    }

    #extend(held) {
      this.#anchor = held ? (this.#anchor ?? this.#focus()) : null;
      this.draft.redraw();
    }

    #focus() {
      const cell = this.api?.isDestroyed() ? null : this.api?.getFocusedCell();
      if (!cell?.column || cell.rowIndex >= this.api.getDisplayedRowCount()) return null;
      return { index: cell.rowIndex, key: cell.column.getColId() };
    }

    #rowsFrom(first, last) {
      const length = Math.max(last - first + 1, 0);
      return Array.from({ length }, (_, i) => this.api.getDisplayedRowAtIndex(first + i).data.row);
    }

    #unmatched(headings) {
      const { draft, table } = this;
      const words = this.filter.toLowerCase().split(/\s+/).filter(Boolean);
      if (!words.length || !draft.isLoaded(table)) return new Set();
      const { hourly } = draft.tables.get(table);
      const keys = headings.map(({ key }) => key).filter((key) => !hourly || ["year", "hour"].includes(key));
      // A number finds only itself, or bus 1 would be lost among all that have a 1 in them.
      const has = (texts, word) =>
        texts.some((text) => (isNaN(word) ? text.includes(word) : text.split(" ").includes(word)));
      const matches = (texts) => words.every((word) => has(texts, word));
      const textsOf = (row) => keys.map((key) => draft.text(table, row, key).toLowerCase());
      return new Set(draft.rows(table).filter((row) => !matches(textsOf(row))));
    }

    #columns(headings) {
      const { draft, table } = this;
      const places = new Map(headings.map(({ key }, place) => [key, place]));
      const between = (value, a, b) => Math.min(a, b) <= value && value <= Math.max(a, b);
      const inRange = (index, key) => {
        const [from, to] = [this.#anchor, this.#anchor && this.#focus()];
        if (!from || !to || (from.index === to.index && from.key === to.key)) return false;
        const [a, b] = [from, to].map((end) => places.get(end.key) ?? -1);
        return between(index, from.index, to.index) && (a + b === -2 || between(places.get(key), a, b));
      };
      const marked = (key) => ({
        suppressMovable: true,
        tooltipValueGetter: ({ data }) => data && draft.problemAt(table, data.row, key),
        cellClassRules: {
          wrong: ({ data }) => Boolean(draft.problemAt(table, data.row, key)),
          edited: ({ data }) => draft.typed(table, data.row, key) !== undefined,
          chosen: ({ node }) => inRange(node.rowIndex, key),
        },
      });
      const number = { colId: ROW, headerName: "Row", field: "row", width: 78, pinned: "left", cellDataType: false };
      const column = ({ key, label, empty, numeric }, place, all) => ({
        ...marked(key),
        colId: key,
        headerName: label,
        headerComponentParams: { innerHeaderComponent: Heading, innerHeaderComponentParams: { label, hint: empty } },
        wrapHeaderText: true,
        cellDataType: false,
        initialWidth: key === "value" ? 900 : Math.max(numeric ? 124 : 150, 5 * label.length + 20),
        // With every column pinned, a screen reader would meet an empty row of headings.
        initialPinned: place === 0 && all.length > 1 && innerWidth > 700 ? "left" : null,
        type: numeric ? "rightAligned" : undefined,
        editable: ({ data }) => this.editable && !draft.saving && draft.text(table, data.row, key) !== undefined,
        comparator: numeric ? byNumber : (a, b) => byText(a ?? "", b ?? ""),
        valueGetter: ({ data }) => draft.text(table, data.row, key) ?? draft.want(table, key),
        valueFormatter: ({ value }) => (value == null ? "…" : numeric ? brief(value) : value),
      });
      return [{ ...marked(null), ...number, cellClass: "row-number" }, ...headings.map(column)];
    }
  }

  window.gridwell_tables = { ...window.gridwell_tables, Grid };
}

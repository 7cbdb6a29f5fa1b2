// The edits to a system's tables, with undo, and the requests that read, check and save them.
// `edits` has the shape of core/formats/systems/editing/cells.py, and is replaced, never changed.
{
  const UNEDITED = { cells: {}, added_rows: 0, deleted_rows: [], added_columns: [], deleted_columns: [] };
  const NO_FINDINGS = { problems: [], changes: [], warnings: [], lacksOutages: false };
  const PAUSE_MS = 300;
  const own = (object, key) => (Object.hasOwn(object, key) ? object[key] : undefined);

  class Draft {
    edits = { tables: {}, typical_outages: false };
    past = [];
    future = [];
    findings = NO_FINDINGS;
    marks = new Map();
    checked = this.edits;
    message = null;
    saving = false;
    #saved = new Map();
    #headings = new Map();
    #fetching = new Set();
    #pasting = Promise.resolve();
    #checking = false;
    #timer;

    constructor(address, tables, redraw) {
      Object.assign(this, { address, redraw, tables: new Map(tables.map((t) => [t.key, t])) });
    }

    of = (table) => this.edits.tables[table] ?? UNEDITED;
    isLoaded = (table) => this.#saved.has(table);
    problemAt = (table, row, key) => this.marks.get(`${table} ${row} ${key}`);

    rows(table) {
      const { added_rows, deleted_rows } = this.of(table);
      const [length, gone] = [this.tables.get(table).rows + added_rows, new Set(deleted_rows)];
      return Array.from({ length }, (_, i) => i + 1).filter((row) => !gone.has(row));
    }

    rowCount(table) {
      const { added_rows, deleted_rows } = this.of(table);
      return this.tables.get(table).rows + added_rows - deleted_rows.length;
    }

    headings(table) {
      const { added_columns, deleted_columns } = this.of(table);
      const keys = new Set([...(this.#saved.get(table)?.keys ?? []), ...added_columns]);
      const plain = (key) => ({ key, label: key, empty: "needed", numeric: true });
      return [...keys]
        .filter((key) => !deleted_columns.includes(key))
        .map((key) => this.#headings.get(`${table} ${key}`) ?? plain(key));
    }

    // Undefined until its column has been fetched.
    savedText(table, row, key) {
      const { keys, columns } = this.#saved.get(table);
      if (row > this.tables.get(table).rows || !keys.has(key)) return "";
      return columns.get(key)?.[row - 1];
    }

    typed = (table, row, key) => own(this.of(table).cells, key)?.[row];
    text = (table, row, key) => this.typed(table, row, key) ?? this.savedText(table, row, key);

    async load(table, keys = []) {
      const { keys: known, columns } = this.#saved.get(table) ?? {};
      const wanted = keys.filter((key) => known.has(key) && !columns.has(key));
      if (known && !wanted.length) return true;
      const query = new URLSearchParams([["table", table], ...wanted.slice(0, 40).map((k) => ["column", k])]);
      const answer = await this.#ask(`cells?${query}`);
      if (!answer) return false;
      if (!this.isLoaded(table)) {
        this.#saved.set(table, { keys: new Set(answer.headings.map((h) => h.key)), columns: new Map() });
        this.#learn(table, answer.headings);
      }
      for (const entry of Object.entries(answer.columns)) this.#saved.get(table).columns.set(...entry);
      this.redraw();
      return this.load(table, wanted);
    }

    // The columns that come into view together are fetched together.
    want(table, key) {
      if (this.#fetching.has(key)) return;
      if (this.#fetching.add(key).size > 1) return;
      setTimeout(async () => {
        const loaded = await this.load(table, [...this.#fetching]);
        this.#fetching.clear();
        if (loaded) this.redraw();
      }, 50);
    }

    // `place` is where undo takes the focus back to.
    change(place, parts) {
      const edited = { ...this.of(place.table), ...parts };
      this.#step({ ...this.edits, tables: { ...this.edits.tables, [place.table]: edited } }, place);
    }

    // `columns` holds [key, texts], with a text for each of `rows`.
    write(place, rows, columns, parts = {}) {
      const cells = { ...this.of(place.table).cells };
      for (const [key, texts] of columns) {
        const column = { ...own(cells, key) };
        rows.forEach((row, i) => {
          if (texts[i] === this.savedText(place.table, row, key)) delete column[row];
          else column[row] = texts[i];
        });
        if (Object.keys(column).length) cells[key] = column;
        else delete cells[key];
      }
      this.change(place, { cells, ...parts });
    }

    acceptTypical = (typical_outages) => this.#step({ ...this.edits, typical_outages }, null);
    undo = () => this.#travel(this.past, this.future);
    redo = () => this.#travel(this.future, this.past);

    // `shown` are the rows from the focus down, as they are sorted and filtered. More are added.
    // Pastes are taken in turn, since each may add rows that the next must know of.
    paste(place, shown, text) {
      const { table } = place;
      const had = this.tables.get(table).rows + this.of(table).added_rows;
      const work = async () => {
        this.say("Reading what was pasted…");
        const block = await this.#ask("paste", { edits: this.edits, table, column: place.key, text });
        if (!block) return null;
        const columns = Object.entries(block.columns);
        const count = columns[0]?.[1].length ?? 0;
        if (!count) return this.say("There were no cells to paste.");
        const targets = block.first_row
          ? this.rows(table).filter((row) => row >= block.first_row)
          : [...shown, ...this.rows(table).filter((row) => row > had)];
        const { added_rows, added_columns, deleted_columns } = this.of(table);
        const [rows, more] = [targets.slice(0, count), Math.max(count - targets.length, 0)];
        for (let i = 1; i <= more; i++) rows.push(this.tables.get(table).rows + added_rows + i);
        const [keys, there] = [block.headings.map((h) => h.key), this.#saved.get(table).keys];
        this.#learn(table, block.headings);
        this.write(place, rows, columns, {
          added_rows: added_rows + more,
          added_columns: [...new Set([...added_columns, ...keys.filter((key) => !there.has(key))])],
          deleted_columns: deleted_columns.filter((key) => !keys.includes(key)),
        });
        const added = more ? `, adding ${counted(more, "row")}` : "";
        this.say(`Pasted ${counted(count, "row")} of ${counted(keys.length, "column")}${added}. ${block.notes.join(" ")}`);
        return rows[0];
      };
      return (this.#pasting = this.#pasting.then(work));
    }

    async save() {
      if (this.saving) return;
      this.saving = true;
      this.say("Saving…");
      await this.#pasting;
      const edits = this.edits;
      const answer = await this.#ask("versions", { edits });
      if (answer?.saved) {
        window.gridwell_unsaved?.(false);
        dash_clientside.set_props("url", { href: answer.saved });
        return scrollTo(0, 0);
      }
      this.saving = false;
      if (!answer) return this.redraw();
      this.#found(edits, answer);
      const reason = answer.problems.length ? "mend the problems first" : "these edits change nothing";
      this.say(`Not saved: ${reason}.`, true);
    }

    say(text, failed = false) {
      this.message = { text, failed };
      this.redraw();
    }

    #learn(table, headings) {
      for (const heading of headings) this.#headings.set(`${table} ${heading.key}`, heading);
    }

    #step(edits, place) {
      this.past.push({ edits: this.edits, place });
      this.future = [];
      this.#become(edits);
    }

    #travel(from, to) {
      if (!from.length || this.saving) return null;
      const { edits, place } = from.pop();
      to.push({ edits: this.edits, place });
      this.#become(edits);
      return place;
    }

    #become(edits) {
      Object.assign(this, { edits, message: null });
      window.gridwell_unsaved?.(this.past.length > 0);
      clearTimeout(this.#timer);
      if (this.past.length) this.#timer = setTimeout(() => this.#check(), PAUSE_MS);
      else this.#found(edits, NO_FINDINGS);
      this.redraw();
    }

    // One at a time, so that quick typing cannot pile work on the server.
    async #check() {
      if (this.#checking || this.checked === this.edits) return;
      const edits = this.edits;
      this.#checking = true;
      const answer = await this.#ask("check", { edits });
      this.#checking = false;
      if (edits !== this.edits) return this.#check();
      this.#found(edits, answer ?? { ...this.findings, changes: [], unknown: true });
      this.redraw();
    }

    #found(edits, findings) {
      Object.assign(this, { checked: edits, findings, marks: new Map() });
      for (const { table, row, column, message } of findings.problems) {
        this.marks.set(`${table} ${row} ${column}`, message);
        if (row && !this.problemAt(table, row, null)) this.marks.set(`${table} ${row} null`, message);
      }
    }

    // Null if it failed, which has then been said.
    async #ask(path, data) {
      const token = document.cookie.match(/(?:^|; )_csrf_token=([^;]*)/)?.[1] ?? "";
      const headers = { "Content-Type": "application/json", "X-CSRFToken": token };
      const options = data ? { method: "POST", headers, body: JSON.stringify(data) } : {};
      let reason = "Gridwell cannot be reached. Try again soon.";
      try {
        const response = await fetch(`${this.address}/${path}`, { ...options, redirect: "manual" });
        if (response.ok) return await response.json();
        if (response.status === 401 || response.type === "opaqueredirect") {
          reason = "You are signed out. Sign in from a new tab, and then carry on here.";
        } else if (response.status === 413) reason = "That is too much at once. Upload it as a file.";
        else reason = (await response.text()).slice(0, 600);
      } catch {
        // The first reason stands.
      }
      this.say(this.past.length ? `${reason} Your edits are kept.` : reason, true);
      return null;
    }
  }

  const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
  window.gridwell_tables = { ...window.gridwell_tables, Draft, counted };
}

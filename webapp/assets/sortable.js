// Draws a tree as drawing.js does, but a table of figures can be sorted and searched, and starts short.
{
  const h = (...parts) => React.createElement(...parts);
  const FIRST = 12;
  const MORE = 100;
  const textOf = (node) => (typeof node === "string" ? node : node[2].map(textOf).join(""));
  const names = new Intl.Collator("en", { numeric: true });

  function Table({ tree: [, attributes, parts] }) {
    const [order, setOrder] = React.useState();
    const [wanted, setWanted] = React.useState("");
    const [most, setMost] = React.useState(FIRST);
    const inside = (name) => parts.find((part) => part[0] === name)[2];
    const all = inside("tbody");
    const rows = all.filter((row) => textOf(row[2][0]).toLowerCase().includes(wanted.trim().toLowerCase()));
    if (order) {
      const value = (row) => row[2][order.column][1]["data-value"] ?? -Number.MAX_VALUE;
      const rising = order.column ? (a, b) => value(a) - value(b) : (a, b) => names.compare(textOf(a[2][0]), textOf(b[2][0]));
      rows.sort((a, b) => (order.down ? rising(b, a) : rising(a, b)));
    }
    const headings = inside("thead")[0][2].map((heading, column) => {
      const own = order?.column === column;
      const down = own ? !order.down : column > 0;
      const button = { type: "button", "aria-label": `Sort by ${textOf(heading).trim()}`, onClick: () => setOrder({ column, down }) };
      const sorter = all.length > 3 && h("button", button, own ? (order.down ? "↓" : "↑") : "↕");
      return h("th", { ...heading[1], "aria-sort": own ? (order.down ? "descending" : "ascending") : null }, ...heading[2].map(draw), sorter);
    });
    // A few more rows take less room than a button for them.
    const shown = rows.length <= most + 8 ? rows : rows.slice(0, most);
    const label = `Find in ${all.length.toLocaleString("en")} rows`;
    const left = rows.length - shown.length;
    const more = left <= MORE + 8 ? `Show all ${rows.length.toLocaleString("en")}` : `Show ${MORE} more of ${left.toLocaleString("en")}`;
    return h(
      "div",
      { className: "sortable" },
      all.length > 30 && h("input", { type: "search", placeholder: label, "aria-label": label, onChange: (event) => setWanted(event.target.value) }),
      h("table", attributes, h("thead", null, h("tr", null, ...headings)), h("tbody", null, ...shown.map(draw))),
      !rows.length && h("p", { role: "status" }, "No row has that in its name."),
      left > 0 && h("button", { type: "button", className: "link-button", onClick: () => setMost(most + MORE) }, more),
    );
  }

  const draw = (node) => {
    if (typeof node === "string") return node;
    return node[1].className === "figures" ? h(Table, { tree: node, key: textOf(node[2].find((part) => part[0] === "thead")) }) : h(node[0], node[1], ...node[2].map(draw));
  };
  window.gridwell_parts = { ...window.gridwell_parts, Sortable: (props) => draw(props.tree) };
}

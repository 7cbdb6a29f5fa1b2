// Cells of the data grids. Values become React text, never markup.
const h = (...parts) => React.createElement(...parts);
const textOf = (cell) => cell.data.text[cell.colDef.field];

window.dashAgGridComponentFunctions = {
  Link: (cell) =>
    h(
      "div",
      { className: cell.data.subtitle ? "two-lines" : "", title: cell.data.subtitle || cell.value },
      h("a", { href: cell.data.href }, cell.value),
      cell.data.subtitle && h("small", null, cell.data.subtitle),
    ),

  Status: (cell) =>
    h(dash_mantine_components.Badge, { color: cell.data.colour, variant: "light" }, cell.value),
};

window.dashAgGridFunctions = {
  rowText: textOf,

  // The grid keeps the keyboard focus on the cell, so Enter would not reach the link in it.
  followLinkOnEnter: (cell) => {
    if (cell.event.key === "Enter") window.location.assign(cell.data.href);
    return false;
  },
};

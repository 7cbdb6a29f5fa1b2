// Draws the elements that core/reports/visual lists. Text becomes React text, never markup.
{
  const draw = (node) =>
    typeof node === "string" ? node : React.createElement(node[0], node[1], ...node[2].map(draw));
  window.gridwell_parts = { ...window.gridwell_parts, Drawing: (props) => draw(props.tree) };
}

// The controls around a one-line diagram: see webapp/layout/diagram.py.
{
  const h = (...parts) => React.createElement(...parts);
  const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  const KEYS = "Arrow keys go from bus to bus, L goes through a bus's lines, Enter picks, and + and − zoom.";
  const MOUSE = "To zoom, pinch, double-click, or hold Ctrl and scroll. Drag to move.";
  const MOST_FOUND = 8;
  const pointOf = (event) => [event.clientX, event.clientY];

  function Search({ view, choose }) {
    const [text, setText] = React.useState("");
    const found = text.trim() ? view.search(text).slice(0, MOST_FOUND) : null;
    const take = (thing, event) => {
      event.currentTarget.closest(".tools").querySelector("input").focus();
      setText("");
      choose(thing);
    };
    const onKeyDown = (event) => {
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      const stops = [...event.currentTarget.closest(".tools").querySelectorAll("input, .found button")];
      if (event.key === "Escape") stops[0].focus(), setText("");
      else if (step) stops[stops.indexOf(event.target) + step]?.focus();
      else if (event.key === "Enter" && event.target === stops[0] && found?.length) take(found[0], event);
      else return;
      event.preventDefault();
    };
    const label = "Find a bus or line";
    const onChange = (event) => setText(event.target.value);
    const offers = found?.map((thing) => h("button", { type: "button", onClick: (event) => take(thing, event) }, thing.words));
    return h(
      React.Fragment,
      null,
      h("input", { type: "search", placeholder: label, "aria-label": label, value: text, onChange, onKeyDown }),
      found && h("div", { className: "found", onKeyDown }, ...offers, !found.length && h("span", { role: "status" }, "No bus or line has that number or name.")),
    );
  }

  // One pointer drags, and two pinch. A press that does not move is a click.
  function pointerHandlers(view, held, { point, pick }) {
    const reach = (event) => (event.pointerType === "touch" ? 16 : 9);
    const inFrame = (event) => event.target.closest(".frame");
    return {
      onPointerDown(event) {
        if (event.button || !inFrame(event)) return;
        held.set(event.pointerId, pointOf(event));
        held.moved = held.size > 1 ? Infinity : 0;
        inFrame(event).setPointerCapture(event.pointerId);
      },
      onPointerMove(event) {
        const [now, before] = [pointOf(event), held.get(event.pointerId)];
        if (!before) return point(inFrame(event) && view.at(now, reach(event)), now);
        const other = [...held].find(([id]) => id !== event.pointerId)?.[1];
        const gap = (from, to) => Math.hypot(from[0] - to[0], from[1] - to[1]);
        held.set(event.pointerId, now);
        held.moved += gap(now, before);
        if (other) view.zoomBy(gap(now, other) / (gap(before, other) || 1), other);
        else view.panBy(now[0] - before[0], now[1] - before[1]);
        point();
      },
      onPointerUp: (event) => held.delete(event.pointerId),
      onPointerCancel: (event) => held.delete(event.pointerId),
      onPointerLeave: () => point(),
      onClick: (event) => inFrame(event) && !(held.moved > 6) && pick(view.at(pointOf(event), reach(event.nativeEvent)), pointOf(event)),
      onDoubleClick: (event) => inFrame(event) && !view.at(pointOf(event), 0) && view.zoomBy(2, pointOf(event)),
    };
  }

  function keyHandler(view, cursor, { say, pick }) {
    return (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const go = (thing) => {
        cursor.thing = thing;
        if (thing.kind === "bus") cursor.bus = thing;
        view.goTo(thing, false);
        view.flag("pointed", thing);
        say(thing.words);
      };
      const factor = { "+": 2, "=": 2, "-": 0.5, 0: 0 }[event.key];
      if (ARROWS[event.key]) go(cursor.thing ? view.beyond(cursor.thing, ARROWS[event.key]) : view.buses[0]);
      else if (event.key.toLowerCase() === "l") {
        const lines = view.linesOf((cursor.bus ??= view.buses[0]));
        go(lines[lines.indexOf(cursor.thing) + 1] ?? cursor.bus);
      } else if (event.key === "Enter" || event.key === " ") pick(cursor.thing ?? view.buses[0]);
      else if (event.key === "Escape") pick();
      else if (factor !== undefined) view.zoomBy(factor), cursor.thing && view.goTo(cursor.thing, false);
      else return;
      event.preventDefault();
    };
  }

  // It stands above or below what was picked, whichever has more room.
  function Note({ note, picked: { x, y }, whole, close }) {
    const { offsetWidth: width, offsetHeight: height } = whole.current;
    const box = React.useRef();
    const place = y > height / 2 ? { bottom: height - y + 28 } : { top: y + 28 };
    React.useEffect(() => void box.current.scrollIntoView({ block: "nearest" }), [note]);
    return h(
      "div",
      { ref: box, className: "note", style: { left: Math.max(Math.min(x - 165, width - 330), 0), ...place }, onKeyDown: ({ key }) => key === "Escape" && close() },
      h("button", { type: "button", "aria-label": "Close", onClick: close }, "✕"),
      h(gridwell_parts.Drawing, { tree: note.tree }),
    );
  }

  function Diagram({ id, tree, height, picked, note, setProps }) {
    const [whole, area] = [React.useRef(), React.useRef()];
    const [{ view, held, cursor }] = React.useState(() => ({ view: new GridwellDiagramView(), held: new Map(), cursor: { picks: 0 } }));
    const [tip, setTip] = React.useState();
    const [said, say] = React.useState("");
    const drawing = React.useMemo(() => h(gridwell_parts.Drawing, { tree }), [tree]);
    const find = (kind, name) => view.things.find((thing) => thing.kind === kind && thing.id === name);

    React.useLayoutEffect(() => {
      const buses = view.buses?.length;
      view.read(area.current);
      if (buses !== view.buses.length) view.zoomBy(0);
      cursor.thing = cursor.bus = undefined;
    }, [tree]);
    React.useLayoutEffect(() => view.flag("picked", picked && find(picked.kind, picked.id)), [tree, picked]);
    React.useEffect(() => {
      // The wheel alone scrolls the page. A pinch on a touchpad comes as the wheel with Ctrl.
      const onWheel = (event) => {
        if (!event.ctrlKey && !event.metaKey) return;
        event.preventDefault();
        view.zoomBy(2 ** Math.max(-0.6, Math.min(0.6, -event.deltaY / 80)), pointOf(event));
      };
      area.current.addEventListener("wheel", onWheel, { passive: false });
      const sizes = new ResizeObserver(() => view.show());
      sizes.observe(area.current);
      return () => sizes.disconnect();
    }, []);

    const within = ([x, y]) => {
      const { left, top } = whole.current.getBoundingClientRect();
      return { x: Math.round(x - left), y: Math.round(y - top) };
    };
    const pick = (thing, point) => {
      setTip();
      if (!thing) return picked && setProps({ picked: null });
      cursor.thing = thing;
      if (thing.kind === "bus") cursor.bus = thing;
      const place = within(thing.kind === "branch" && point ? point : view.middle(thing));
      setProps({ picked: { kind: thing.kind, id: thing.id, ...place, n: ++cursor.picks } });
    };
    const point = (thing, at) => {
      view.flag("pointed", thing);
      setTip(thing ? { words: thing.words, ...within(at) } : undefined);
    };
    const choose = (thing) => (view.goTo(thing), pick(thing));
    const button = (text, label, onClick) => h("button", { type: "button", "aria-label": label, onClick }, text);
    const worst = tree[1].className.match(/crowded|vast/) ? tree[1]["data-worst"].split(" ").filter(Boolean) : [];
    const close = () => (area.current.focus({ preventScroll: true }), pick());
    const leftward = tip?.x > whole.current?.offsetWidth / 2;
    return h(
      "div",
      { id, ref: whole, className: "diagram", style: height ? { "--diagram-height": `${height}px` } : null },
      h(
        "div",
        { className: "tools" },
        h(Search, { view, choose }),
        button("+", "Zoom in", () => view.zoomBy(2)),
        button("−", "Zoom out", () => view.zoomBy(0.5)),
        button("Show all", null, () => view.zoomBy(0)),
      ),
      worst.length > 0 &&
        h("div", { className: "tools" }, "Worst first:", ...worst.map((bus) => button(`Bus ${bus}`, null, () => choose(find("bus", +bus))))),
      h(
        "div",
        {
          ref: area,
          className: "view",
          tabIndex: 0,
          role: "application",
          "aria-label": `Network diagram. ${KEYS}`,
          onKeyDown: keyHandler(view, cursor, { say, pick }),
          onFocus: (event) => event.target.matches(":focus-visible") && say(KEYS),
          onBlur: () => (say(""), view.flag("pointed")),
          ...pointerHandlers(view, held, { point, pick }),
        },
        drawing,
      ),
      h("p", { className: "says", "aria-live": "polite" }, said || (tree[1].className.match(/crowded|vast/) ? MOUSE : "")),
      h("div", { "aria-live": "polite" }, picked && note?.n === picked.n && h(Note, { note, picked, whole, close })),
      tip && h("div", { className: "tip", style: { left: tip.x, top: tip.y + 18, translate: leftward ? "-100%" : "0" } }, tip.words),
    );
  }

  window.gridwell_parts = { ...window.gridwell_parts, Diagram };
}

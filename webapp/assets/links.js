window.dash_clientside = Object.assign(window.dash_clientside || {}, {
  gridwell: {
    // Keeps the address in step with the linked controls, without loading the page again.
    mirrorInAddress: () => {
      const url = new URL(window.location.href);
      const texts = {};
      for (const { id, value } of dash_clientside.callback_context.inputs_list.flat()) {
        texts[id.query] ||= value === false ? "" : String(value ?? "");
      }
      for (const [name, text] of Object.entries(texts)) {
        if (text) url.searchParams.set(name, text);
        else url.searchParams.delete(name);
      }
      window.history.replaceState(null, "", url.href.replaceAll("%2C", ","));
      return dash_clientside.no_update;
    },

    // The slider and the two boxes of a dead zone follow one another.
    joinDeadZone: ([range], from, to) => {
      const { no_update: same, callback_context: context } = dash_clientside;
      if (context.triggered_id?.slider) return [[same], ...range];
      return from === "" || to === "" ? [[same], same, same] : [[[+from, +to]], same, same];
    },
  },
});

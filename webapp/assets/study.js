// The New study form: what follows its choices at once, and where the keyboard's focus goes.
{
  const one = (selector) => document.querySelector(selector);
  // A callback's output is drawn a moment after the callbacks that follow it have begun.
  const onceDrawn = (find, tries = 30) => {
    const found = find();
    if (found) found.focus();
    else if (tries) setTimeout(onceDrawn, 30, find, tries - 1);
  };
  const unfoldFaults = () => {
    const faulty = [...document.querySelectorAll(".unsaved-guard [aria-invalid=true]")];
    for (const fold of document.querySelectorAll(".unsaved-guard details")) {
      fold.open ||= faulty.some((control) => fold.contains(control));
    }
    return faulty[0];
  };
  const closeMenu = () => dash_clientside.set_props("study-diagram", { picked: null });

  const gridwell_study = {
    showScheme: (also, scheme) => [!also.includes("scheme"), /^\d+$/.test(scheme)],

    // A precision and a length of one's own take each other's place.
    oneLength: (precision, years, target) => {
      const { no_update: same, callback_context: context } = dash_clientside;
      if (context.triggered_id?.["study-chips"]) return precision ? [same, "", ""] : [same, same, same];
      return [years || target ? "" : precision || "standard", same, same];
    },

    focus: ([what, number]) => {
      // The fields are marked by another callback, which may answer later.
      if (what === "fault") return void onceDrawn(unfoldFaults, 100);
      one("#study-list").open = false;
      const lines = () => document.querySelectorAll(".change-line > details > summary");
      onceDrawn(() => (what === "list" ? one("#study-list > summary") : lines()[number]));
    },

    focusMenu: (menu) => void (menu && setTimeout(onceDrawn, 30, () => one(".place-menu button"))),
  };
  window.dash_clientside = { ...window.dash_clientside, gridwell_study };

  document.addEventListener("keydown", (event) => {
    const buttons = [...(event.target.closest?.(".place-menu")?.querySelectorAll("button") ?? [])];
    if (!buttons.length) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) buttons.at((buttons.indexOf(event.target) + step) % buttons.length).focus();
    else if (event.key === "Escape") closeMenu(), one("#study-diagram .view").focus();
    else return;
    event.preventDefault();
  });
  document.addEventListener("pointerdown", ({ target }) => {
    if (one(".place-menu") && !target.closest(".pickable")) closeMenu();
  });
}

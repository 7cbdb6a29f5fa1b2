// Asks before a form's edits are lost. A form is whatever has the class "unsaved-guard", and it has
// edits while its controls differ from what they held when the user first touched the page.
// Controls within "no-edit" do not count, and a button with "leaves-page" is asked about as a link is.
{
  const QUESTION = "Leave this page? What you changed on it has not been saved.";

  const isEdit = (control) => control.closest(".unsaved-guard") && !control.closest(".no-edit");
  const contents = () =>
    JSON.stringify(
      [...document.querySelectorAll(".unsaved-guard :is(input, textarea, select)")]
        .filter((control) => isEdit(control) && !["search", "file"].includes(control.type))
        .map((control) => [control.value, control.checked]),
    );

  // `marked` stands for edits that no control shows, such as a chosen file.
  let [before, sent, marked] = [null, null, false];
  const forget = () => ([before, sent, marked] = [null, null, false]);
  const edited = () => marked || (before !== null && before !== contents());
  const mayLeave = () => !edited() || (window.confirm(QUESTION) && Boolean(forget()));

  window.gridwell_unsaved = (on) => void (on ? (marked = true) : forget());
  // What was typed while the save was on its way is still unsaved.
  window.gridwell_saved = () => void ([before, marked] = [sent, false]);

  const listen = (type, listener) => window.addEventListener(type, listener, true);
  for (const type of ["pointerdown", "keydown", "focusin", "beforeinput"]) {
    listen(type, () => document.querySelector(".unsaved-guard") && (before ??= contents()));
  }
  listen("change", ({ target }) => (marked ||= Boolean(target.files?.length && isEdit(target))));
  listen("drop", ({ target, dataTransfer }) => {
    marked ||= Boolean(dataTransfer.files.length && isEdit(target));
  });
  listen("gridwell:request", ({ detail: { causes, opensPage, ended } }) => {
    if (causes.some((cause) => cause.endsWith(".n_clicks"))) sent = contents();
    if (!opensPage) return;
    forget();
    // Again once it is drawn, in case the old page was touched meanwhile.
    ended.then(() => setTimeout(forget));
  });

  const pageOf = ({ origin, pathname, search }) => origin + pathname + search;
  listen("click", (event) => {
    const link = event.target.closest("a[href]");
    const elsewhere = event.ctrlKey || event.metaKey || event.shiftKey || link?.target === "_blank";
    const leaves = link
      ? !elsewhere && !link.hasAttribute("download") && pageOf(link) !== pageOf(location)
      : event.isTrusted && event.target.closest(".leaves-page");
    if (!leaves || !edited()) return;
    // Looking up a word should not cost the form.
    if (link?.matches(".explained")) window.open(link.href);
    else if (link ? mayLeave() : window.confirm(QUESTION)) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  });
  listen("beforeunload", (event) => edited() && event.preventDefault());

  // Back has already changed the address when the page hears of it, so staying means restoring it.
  let here = new URL(location);
  for (const name of ["pushState", "replaceState"]) {
    const change = history[name].bind(history);
    history[name] = (...given) => (change(...given), void (here = new URL(location)));
  }
  listen("popstate", (event) => {
    // Only the # differs. Dash would draw the page afresh if a control had changed the address.
    const within = pageOf(here) === pageOf(location);
    if (within || mayLeave()) here = new URL(location);
    else history.pushState({}, "", here);
    if (edited()) event.stopImmediatePropagation();
  });
}

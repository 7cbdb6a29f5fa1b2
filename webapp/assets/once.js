// A button that the server answers acts once, however it is doubled: by a double click, by a second
// click while the answer is awaited, or by a held or repeated Enter. Such buttons are found from
// Dash's list of callbacks. One that is meant to be pressed in quick succession has the class
// "repeatable".
{
  const DOUBLE_MS = 500;
  // The page takes a moment to show an answer.
  const DRAWING_MS = 250;
  const CAUSES = ["n_clicks", "n_submit"];

  let answered = [];
  window.addEventListener("gridwell:callbacks", ({ detail: callbacks }) => {
    answered = callbacks
      .filter((callback) => !callback.clientside_function)
      .flatMap(({ inputs, running }) => [
        ...inputs.filter(({ property }) => CAUSES.includes(property)).map(({ id }) => id),
        ...Object.keys(running?.running ?? {}).map((name) => name.replace(/\.\w+$/, "")),
      ]);
  });

  const fits = (id, pattern) => {
    // A tab's id only begins with its list's.
    if (!/^{.*}$/.test(id) || pattern[0] !== "{") return id === pattern;
    const [given, wanted] = [JSON.parse(id), Object.entries(JSON.parse(pattern))];
    const agrees = ([key, value]) => key in given && (Array.isArray(value) || given[key] === value);
    return wanted.length === Object.keys(given).length && wanted.every(agrees);
  };
  const acts = (control) =>
    control &&
    !control.closest(".repeatable") &&
    (control.form?.method === "post" || answered.some((pattern) => fits(control.id, pattern)));

  // What was last pressed, how many requests it still awaits, and until when it is spent after those.
  let last = { id: null, awaited: 0, until: 0 };
  let beganOnButton = false;

  const stop = (event) => (event.preventDefault(), event.stopImmediatePropagation());
  const press = (event, { id }) => {
    if (last.id === id && (last.awaited || event.timeStamp < last.until)) stop(event);
    else last = { id, awaited: 0, until: event.timeStamp + DOUBLE_MS };
  };

  window.addEventListener("gridwell:request", ({ detail: { causes, opensPage, ended } }) => {
    const pressed = last;
    const follows = opensPage && performance.now() < pressed.until + DOUBLE_MS;
    if (!follows && !causes.some((cause) => CAUSES.includes(cause.split(".").pop()))) return;
    pressed.awaited += 1;
    ended.then(() => {
      pressed.awaited -= 1;
      pressed.until = Math.max(pressed.until, performance.now() + DRAWING_MS);
    });
  });

  const listen = (type, listener) => window.addEventListener(type, listener, true);
  listen("click", (event) => {
    // By the second click, something else may lie under the pointer.
    if (event.detail > 1 && beganOnButton) return stop(event);
    const button = event.target.closest("button");
    beganOnButton = Boolean(acts(button));
    if (beganOnButton) press(event, button);
    else last.until = 0;
  });
  listen("input", () => (last.until = 0));
  listen("keydown", (event) => {
    if (event.key !== "Enter") return;
    const control = event.target.closest("button, input");
    if (event.repeat && (acts(control) || last.awaited || event.timeStamp < last.until)) stop(event);
    else if (control?.matches("input[id]") && !control.form && acts(control)) press(event, control);
  });
}

// Dash says nothing when a callback's request fails. This does, and leaves the page as it is.
// It also tells once.js and unsaved.js which callbacks there are, and when one is asked for.
(() => {
  const send = window.fetch;
  const nothingChanged = () => new Response(null, { status: 204 });
  const notify = (...notices) =>
    dash_clientside.set_props("notifications", { sendNotifications: notices });
  const warn = (title, message) => {
    // One id for each kind, so that a page that keeps asking shows it once.
    notify({ action: "show", id: title, title, message, color: "red", autoClose: false });
    return nothingChanged();
  };

  let warned = false;
  const call = async (address, options) => {
    const limit = (name) => +document.querySelector(`meta[name=${name}]`).content;
    if (options.body.length > limit("most-request-bytes")) {
      return warn("Too large", `This service takes uploads of up to ${limit("upload-mb")} MB.`);
    }
    const response = await send(address, options).catch(() => null);
    if (!response) {
      return warn("No answer", "Gridwell cannot be reached. Your page is kept: try again soon.");
    }
    if (response.status === 401) {
      const advice = "Open Gridwell in a new tab and sign in there. Then carry on here.";
      return warn("You are signed out", advice);
    }
    const warning = response.headers.get("Gridwell-Warning");
    if (warning) warn("No room", warning);
    else if (warned && response.ok) {
      dash_clientside.set_props("notifications", { hideNotifications: ["No room"] });
    }
    if (response.ok) warned = Boolean(warning);
    return response.ok ? response : warn("Not done", (await response.text()).slice(0, 300));
  };

  const tell = (name, detail) => window.dispatchEvent(new CustomEvent(name, { detail }));
  window.fetch = async (address, options) => {
    if (String(address).includes("/_dash-update-component")) {
      const { changedPropIds: causes = [], output } = JSON.parse(options.body);
      const opensPage = output === "page.children";
      const headers = new Headers(options.headers);
      if (opensPage) headers.set("Gridwell-Seen", window.gridwell_seen());
      const ended = call(address, { ...options, headers });
      tell("gridwell:request", { causes, opensPage, ended });
      return ended;
    }
    const response = await send(address, options);
    if (response.ok && String(address).includes("/_dash-dependencies")) {
      tell("gridwell:callbacks", await response.clone().json());
    }
    return response;
  };
})();

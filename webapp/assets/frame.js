// What surrounds every page: the top bar's current section, and menus that close.
{
  // The section that a page belongs to, by the first part of its address.
  const within = { runs: "library", scenarios: "library", sweeps: "library", wind: "systems" };
  const mark = () => {
    const [, first, second] = location.pathname.split("/");
    const section = first === "studies" && second !== "new" ? "compare" : (within[first] ?? first);
    for (const link of document.querySelectorAll(".top-bar .sections a")) {
      if (link.pathname === `/${section}`) link.setAttribute("aria-current", "page");
      else link.removeAttribute("aria-current");
    }
    const heading = document.querySelector("main h1")?.textContent;
    document.title = heading ? `${heading} · Gridwell` : "Gridwell";
  };
  let waiting = false;
  new MutationObserver(() => {
    if (!waiting) requestAnimationFrame(() => ((waiting = false), mark()));
    waiting = true;
  }).observe(document.body, { childList: true, subtree: true });

  const menus = () => document.querySelectorAll(".menu[open]");
  document.addEventListener("click", ({ target }) => {
    for (const menu of menus()) menu.open = menu.firstChild.contains(target);
  });
  document.addEventListener("keydown", ({ key }) => {
    for (const menu of key === "Escape" ? menus() : []) {
      menu.open = false;
      menu.firstChild.focus();
    }
  });
}

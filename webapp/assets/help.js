// The Help page. It is drawn after the browser has looked for the # in its address, so this does.
{
  const all = (selector) => [...document.querySelectorAll(selector)];
  const entries = () => all(".help .glossary > div");

  const show = () => {
    const wanted = document.getElementById(location.hash.slice(1));
    for (const entry of entries()) entry.classList.toggle("wanted", entry === wanted);
    if (!wanted?.closest(".help")) return;
    wanted.tabIndex = -1;
    wanted.focus({ preventScroll: true });
    wanted.scrollIntoView();
  };
  let drawn = null;
  new MutationObserver(() => {
    const last = document.querySelector(".help section:last-child .glossary");
    if (last && last !== drawn) show();
    drawn = last;
  }).observe(document.body, { childList: true, subtree: true });
  window.addEventListener("hashchange", () => drawn && show());

  document.addEventListener("input", ({ target }) => {
    if (target.id !== "help-search") return;
    const words = target.value.toLowerCase().split(/\s+/).filter(Boolean);
    const has = (text) => words.every((word) => text.toLowerCase().includes(word));
    for (const entry of entries()) entry.hidden = !has(`${entry.id} ${entry.textContent}`);
    for (const link of all(".help nav a")) {
      const section = document.querySelector(link.hash);
      link.hidden = section.hidden = !section.querySelector(".glossary > :not([hidden])");
    }
    const found = entries().filter((entry) => !entry.hidden).length;
    const count = found === 1 ? "1 term matches." : `${found || "No"} terms match.`;
    document.getElementById("help-found").textContent = words.length ? count : "";
  });
}

// What the component libraries leave out for a screen reader, and give no property for.
{
  const mend = () => {
    // The button beside it is the keyboard's way to it.
    for (const input of document.querySelectorAll("input[type=file]:not([aria-label])")) {
      input.ariaLabel = `File for: ${input.parentNode.textContent}`;
      input.tabIndex = -1;
    }
    // These belong on the button that opens a menu, and are put on a box around it.
    for (const box of document.querySelectorAll("div[aria-expanded]:not([role]):has(> button)")) {
      for (const name of ["aria-haspopup", "aria-expanded", "aria-controls"]) {
        const value = box.getAttribute(name);
        if (value !== null) box.querySelector("button").setAttribute(name, value);
        box.removeAttribute(name);
      }
    }
  };
  let waiting = false;
  new MutationObserver(() => {
    if (!waiting) requestAnimationFrame(() => ((waiting = false), mend()));
    waiting = true;
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["aria-expanded"] });
}

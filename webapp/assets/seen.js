// The last few things that this tab showed, newest first, for webapp/library/carrying_on.py.
{
  const SUBJECT = /^\/((runs|studies|sweeps|scenarios|schemes|plans)\/\d|systems\/|compare\?runs=)/;
  const seen = () => sessionStorage.getItem("seen")?.split(" ") ?? [];
  const note = () => {
    const kept = [...new URLSearchParams(location.search)]
      .filter(([key]) => ["runs", "scheme", "judge"].includes(key))
      .sort();
    const address = `${location.pathname}?${new URLSearchParams(kept)}`.slice(0, 200);
    if (!SUBJECT.test(address)) return;
    const others = seen().filter((other) => !other.startsWith(`${location.pathname}?`));
    sessionStorage.setItem("seen", [address, ...others].slice(0, 8).join(" "));
  };
  window.gridwell_seen = () => (note(), seen().join(" "));
  // A control may have changed the address since the page was opened.
  for (const type of ["click", "pagehide"]) window.addEventListener(type, note, true);
}

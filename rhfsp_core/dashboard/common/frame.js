// A download is made from the data as the page last drew it. So a press on a download button, while a cell or a field
// is still open or its entry is on its way, waits until the page has been drawn again.
if (!window.holdsEarlyDownloads) {
  window.holdsEarlyDownloads = true;
  // A table reports an edit 150 ms after its cell closes.
  const ENTRY_TAKES_MS = 500;
  const LONGEST_WAIT_MS = 60_000;
  const BUTTON = '[class*="st-key-download"] button';
  let lastEntry = -Infinity;
  let isRepeating = false;

  const isBusy = () => {
    const since = performance.now() - lastEntry;
    const state = document.querySelector("[data-test-script-state]")?.dataset.testScriptState;
    return since < ENTRY_TAKES_MS || (since < LONGEST_WAIT_MS && ["running", "rerunRequested"].includes(state));
  };
  const noteEntry = (event) => {
    const isOpen = document.activeElement?.matches("input, textarea, [role=gridcell], [role=spinbutton]");
    if (isOpen || event.type === "paste") lastEntry = performance.now();
  };
  for (const type of ["pointerdown", "keydown", "paste"]) window.addEventListener(type, noteEntry, true);

  window.addEventListener(
    "click",
    async (event) => {
      const button = event.target.closest?.(BUTTON);
      if (!button || isRepeating || !isBusy()) return;
      event.stopImmediatePropagation();
      event.preventDefault();
      const label = button.textContent;
      do await new Promise((resolve) => setTimeout(resolve, 100));
      while (isBusy());
      isRepeating = true;
      [...document.querySelectorAll(BUTTON)].find((each) => each.textContent === label && each.offsetParent)?.click();
      isRepeating = false;
    },
    true,
  );
}

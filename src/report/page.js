// The report reads well without this. It adds search and zoom, and keeps long lists light.
"use strict";

/** How many rows a list shows at first, and adds at a time. */
const PAGE = 100;

/** @param {Element} list */
function setUpList(list) {
  const rows = [...list.querySelectorAll(":scope > .rows > .row")];
  const [input, count, more] = [list.querySelector("input"), list.querySelector("output"), list.querySelector("button.more")];
  /** @type {string[] | undefined} */
  let texts;
  /** @type {Element[]} */
  let shown = [];
  let most = PAGE;

  const update = () => {
    const words = input?.value.toLowerCase().match(/\S+/g);
    const found = words
      ? rows.filter((_, index) => {
          texts ??= rows.map((row) => (row.textContent ?? "").toLowerCase());
          return words.every((word) => texts?.[index]?.includes(word));
        })
      : rows;
    shown.forEach((row) => row.classList.remove("shown"));
    shown = found.slice(0, most);
    shown.forEach((row) => row.classList.add("shown"));
    more?.toggleAttribute("hidden", shown.length === found.length);
    if (count) {
      count.value = `${found.length} of ${rows.length}${shown.length < found.length ? `, the first ${shown.length} shown` : ""}`;
    }
  };

  input?.addEventListener("input", () => {
    most = PAGE;
    update();
  });
  more?.addEventListener("click", () => {
    most *= 2;
    update();
  });
  update();
}

/** @param {HTMLElement} button */
function setUpZoom(button) {
  const canvas = button.closest("figure")?.querySelector(".canvas");
  const drawing = canvas?.querySelector("svg");
  const factor = Number(button.dataset.zoom);
  button.addEventListener("click", () => {
    if (canvas && drawing) {
      const { width, height } = drawing.getBoundingClientRect();
      drawing.style.width = factor ? `${width * factor}px` : "";
      drawing.style.height = factor ? `${height * factor}px` : "";
      canvas.classList.toggle("zoomed", factor > 0);
    }
  });
}

document.documentElement.classList.add("scripted");
addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".list").forEach(setUpList);
  document.querySelectorAll("button").forEach((button) => button.dataset.zoom && setUpZoom(button));
});

// Nothing can be opened on paper.
addEventListener("beforeprint", () => {
  const folded = [...document.querySelectorAll("details:not([open])")];
  folded.forEach((details) => details.toggleAttribute("open", true));
  addEventListener("afterprint", () => folded.forEach((details) => details.removeAttribute("open")), { once: true });
});

const selector = document.getElementById("entity");
function show() {
  for (const panel of document.querySelectorAll("[data-entity]")) {
    panel.hidden = panel.dataset.entity !== selector.value;
  }
}
if (selector) {
  selector.addEventListener("change", show);
  // A browser may bring back the last choice when the page is loaded again.
  window.addEventListener("pageshow", show);
}

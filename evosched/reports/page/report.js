"use strict";
const byId = (id) => document.getElementById(id);
const main = byId("plan"), tip = byId("tip"), pick = byId("pick");
const firstPlan = [...main.childNodes];

function applyTools() {
  const wanted = byId("find").value.trim().toLowerCase(), chainOnly = byId("chain")?.checked;
  for (const row of main.querySelectorAll(".item")) {
    const named = [...row.querySelectorAll(".name, .bar")].some((part) => part.textContent.toLowerCase().includes(wanted));
    row.hidden = !named || Boolean(chainOnly && !row.querySelector(".critical"));
  }
}

function show(number) {
  const template = byId("plan-" + number);
  main.replaceChildren(...(template ? [template.content.cloneNode(true)] : firstPlan));
  main.querySelector(".tools").hidden = false;
  byId("zoom").value = main.style.getPropertyValue("--zoom") || 1;
  pick.value = number;
  for (const point of document.querySelectorAll("circle")) point.classList.toggle("picked", point.dataset.plan === number);
}

function showTip(event) {
  const target = event.target;
  const cutName = target.matches?.(".name") && target.scrollWidth > target.clientWidth;
  const text = cutName ? target.textContent : target.dataset?.tip;
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  const below = event.clientY + 16 + tip.offsetHeight < innerHeight;
  tip.style.left = Math.max(Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20), 0) + "px";
  tip.style.top = Math.max(below ? event.clientY + 16 : event.clientY - tip.offsetHeight - 8, 0) + "px";
}

main.querySelector(".tools").hidden = false;
main.addEventListener("input", (event) => {
  if (event.target.id === "zoom") main.style.setProperty("--zoom", event.target.value);
  else applyTools();
});
// The charts share one time axis, so they scroll sideways together.
main.addEventListener("scroll", (event) => {
  for (const other of main.querySelectorAll(".scroll")) {
    if (Math.abs(other.scrollLeft - event.target.scrollLeft) > 1 && event.target.matches(":hover")) {
      other.scrollLeft = event.target.scrollLeft;
    }
  }
}, true);
pick?.addEventListener("change", () => show(pick.value));
document.addEventListener("click", (event) => event.target.dataset?.plan && show(event.target.dataset.plan));
document.addEventListener("pointermove", showTip);
document.addEventListener("pointerdown", showTip);

// What the reader does: picks a plan, folds, filters, points at things, and asks why a task starts when it does.
const tip = byId("tip"), pick = byId("pick"), firstPlan = [...main.childNodes];

function fold(row, folded) {
  row.classList.toggle("folded", folded);
  row.querySelector(".fold").setAttribute("aria-expanded", !folded);
}

// Give the reason for a row's start, with a button for each task that holds it back.
function ask(row, bringIntoSight) {
  const { rows, entries } = charts.find((chart) => chart.rows.includes(row));
  asked?.classList.remove("asked");
  (asked = row).classList.add("asked");
  const causes = JSON.parse(row.dataset.causes ?? "[]").map((at) => rows[at]);
  const buttons = causes.map((cause) => element("button", { textContent: `Why “${nameOf(cause)}”?`, onclick: () => ask(cause, true) }));
  byId("why").replaceChildren(row.dataset.why, ...buttons);
  for (let above = entries[rows.indexOf(row)].parent; above; above = above.parent) fold(above.row, false);
  applyFilters();
  if (!bringIntoSight) return;
  const box = scroll.getBoundingClientRect(), bar = (row.querySelector(".work, .milestone") ?? row).getBoundingClientRect();
  scroll.scrollBy(bar.left - box.left - box.width * 0.6, row.getBoundingClientRect().top - box.top - box.height / 3);
  buttons[0]?.focus({ preventScroll: true });
}

function markPicked() {
  for (const part of document.querySelectorAll("[data-plan]")) part.classList.toggle("picked", part.dataset.plan === (pick?.value ?? "1"));
  const line = document.querySelector("polyline.picked");
  line?.parentNode.append(line);
}

function showPlan(number) {
  const template = byId("plan-" + number);
  main.replaceChildren(...(template ? [template.content.cloneNode(true)] : firstPlan));
  prepareSheet();
  pick.value = number;
  markPicked();
  const row = document.querySelector("tr.picked"), list = row.closest(".plans");
  if (row.offsetTop < list.scrollTop + 50 || row.offsetTop > list.scrollTop + list.clientHeight - 30) list.scrollTop = row.offsetTop - 100;
}

function showTip(event) {
  const target = event.target, row = target.closest?.(".item") ?? null;
  if (row !== hovered) {
    hovered = row;
    drawArrows();
  }
  const cell = target.closest?.(".fold, .name, .cell");
  const text = cell && cell.scrollWidth > cell.clientWidth ? cell.textContent : target.dataset?.tip;
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  const below = event.clientY + 16 + tip.offsetHeight < innerHeight;
  tip.style.left = Math.max(Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20), 0) + "px";
  tip.style.top = Math.max(below ? event.clientY + 16 : event.clientY - tip.offsetHeight - 8, 0) + "px";
}

prepareSheet();
markPicked();
main.addEventListener("input", (event) => {
  if (event.target.id === "zoom") return zoomTo(event.target.value);
  asked?.classList.remove("asked");
  asked = null;
  applyFilters();
});
main.addEventListener("click", (event) => {
  const row = event.target.closest(".item"), all = event.target.dataset.fold;
  if (row?.dataset.why) return ask(row, false);
  if (all) main.querySelectorAll(".head").forEach((head) => fold(head, all === "all"));
  else if (event.target.closest(".fold")) fold(row, !row.classList.contains("folded"));
  else return;
  applyFilters();
});
main.addEventListener("keydown", (event) => event.key === "Enter" && event.target.matches(".name") && event.target.click());
main.addEventListener("scroll", drawArrows, true);
addEventListener("resize", () => scroll && (drawAxis(), applyFilters()));
addEventListener("beforeprint", () => scroll && layOutPaper());
addEventListener("afterprint", () => {
  byId("paper").replaceChildren();
  document.body.classList.remove("laid-out");
});
pick?.addEventListener("change", () => showPlan(pick.value));
document.addEventListener("click", (event) => {
  const chosen = event.target.closest("[data-plan]");
  if (chosen && pick) showPlan(chosen.dataset.plan);
});
document.addEventListener("pointermove", showTip);
document.addEventListener("pointerdown", showTip);

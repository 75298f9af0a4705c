// The sheet of charts and loads: its filters, its time axis, its arrows, and its copy for paper.
"use strict";
const byId = (id) => document.getElementById(id);
const main = byId("plan");
const TICKS = JSON.parse(main.dataset.ticks), WEEKS = JSON.parse(main.dataset.weeks);
const MANY_ARROWS = 400, PAPER = { width: 970, height: 560, row: 22, loadRow: 50 };
let scroll = null, charts = [], loads = [], hovered = null, asked = null;

const nameOf = (row) => row.querySelector(".name").textContent;
const shownRows = (rows) => rows.filter((row) => !row.hidden);
const pixels = (name) => parseFloat(getComputedStyle(document.body).getPropertyValue(name));

function element(tag, properties, style = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  Object.assign(made.style, style);
  return made;
}

// For each row, the summary that it lies under, its resources, and all the words by which it can be found.
function describe(rows) {
  const open = [];
  return rows.map((row) => {
    open.length = Number(row.dataset.depth ?? 0);
    const parent = open.at(-1), resources = JSON.parse(row.dataset.resources ?? "[]");
    const labels = [...row.querySelectorAll(".name, .bar")].map((part) => part.textContent);
    const entry = { row, parent, resources, words: [...labels, ...resources].join("\n").toLowerCase() };
    open.push(entry);
    return entry;
  });
}

function prepareSheet() {
  scroll = main.querySelector(".scroll");
  charts = [...main.querySelectorAll(".chart:not(.loads)")].map((section) => {
    const svg = section.querySelector(".arrows"), rows = [...section.querySelectorAll(".item")];
    return { section, svg, rows, entries: describe(rows), arrows: svg ? JSON.parse(svg.dataset.arrows) : [] };
  });
  loads = [...main.querySelectorAll(".profile")];
  if (!scroll) return;
  main.querySelectorAll(".tools, #why").forEach((part) => (part.hidden = false));
  byId("zoom").value = main.style.getPropertyValue("--zoom") || 1;
  applyFilters();
  drawAxis();
}

// A filter shows what it finds with the summaries above it, even inside a folded summary.
function applyFilters() {
  const wanted = byId("find").value.trim().toLowerCase(), resource = byId("resource")?.value, state = byId("state")?.value;
  const only = [...main.querySelectorAll("[data-only]:checked")].map((box) => box.dataset.only);
  const filtering = Boolean(wanted || resource || state || only.length);
  const named = (entry) => Boolean(entry) && (entry.words.includes(wanted) || named(entry.parent));
  const folded = (entry) => Boolean(entry) && (entry.row.classList.contains("folded") || folded(entry.parent));
  const matches = (entry) =>
    named(entry) &&
    (!resource || entry.resources.includes(resource)) &&
    (!state || (state === "late" ? "late" in entry.row.dataset : entry.row.dataset.state === state)) &&
    only.every((kind) => entry.row.querySelector(kind));
  let found = 0;
  for (const chart of charts) {
    const shown = new Set(chart.entries.filter((entry) => (filtering ? matches(entry) : !folded(entry.parent))));
    found += shown.size;
    for (const entry of chart.entries) if (entry.row === asked && filtering) shown.add(entry);
    for (const entry of shown) if (entry.parent) shown.add(entry.parent);
    for (const entry of chart.entries) if (entry.row.hidden === shown.has(entry)) entry.row.hidden = !shown.has(entry);
    chart.section.hidden = !shown.size && chart !== charts[0];
    sizeBlocks(chart.section);
  }
  byId("found").hidden = !filtering;
  byId("found").textContent = found ? `${found} ${found > 1 ? "rows match" : "row matches"}.` : "Nothing matches these filters.";
  filterLoads((name) => (resource ? name === resource : name.toLowerCase().includes(wanted)));
  drawArrows();
}

// Show the loads that the filter names, or else all. A few of them stay in sight below the rows.
function filterLoads(isNamed) {
  const named = loads.filter((row) => isNamed(nameOf(row))), shown = named.length ? named : loads;
  for (const row of loads) row.hidden = !shown.includes(row);
  loads[0]?.parentNode.classList.toggle("pinned", shown.length * pixels("--load-row") < innerHeight / 3.4);
}

// The rows of a long chart come in blocks, of which the browser lays out those in sight. It would also lay out all
// that were in sight before they grew, so these rest for a moment.
function sizeBlocks(section) {
  const bottom = scroll.scrollTop + innerHeight, height = pixels("--row");
  let top = 0;
  for (const block of section.querySelectorAll(".block")) {
    const count = block.querySelectorAll(".item:not([hidden])").length;
    if (top > bottom && count > block.style.getPropertyValue("--rows")) {
      block.style.contentVisibility = "hidden";
      requestAnimationFrame(() => requestAnimationFrame(() => (block.style.contentVisibility = "")));
    }
    block.style.setProperty("--rows", count);
    top += count * height;
  }
}

// Draw as many dates as an axis of this width has room for, and the figures of each week's load.
function drawAxis(sheet = scroll, width = scroll.querySelector(".grid").clientWidth) {
  const [, ticks] = TICKS.findLast(([least]) => width >= least) ?? TICKS[0];
  for (const section of sheet.querySelectorAll(".chart")) {
    section.querySelector(".axis .track").replaceChildren(...ticks.map(([left, textContent]) => element("span", { className: "tick", textContent }, { left })));
    section.querySelectorAll(".grid i:not(.line)").forEach((line) => line.remove());
    section.querySelector(".grid").prepend(...ticks.map(([left]) => element("i", {}, { left })));
  }
  for (const row of sheet.querySelectorAll(".profile")) {
    const cells = JSON.parse(row.dataset.weeks).map(([work, available, peak], at) => {
      const [left, share, label] = WEEKS.spans[at], text = `${work}/${available}`;
      const fits = work && (share * width) / 100 > 6.2 * text.length + 2;
      const cell = element("span", { className: "week", textContent: fits ? text : "" }, { left: left + "%", width: share + "%" });
      cell.dataset.tip = `${nameOf(row)}, ${label}\n${work} of ${available} ${WEEKS.unit}s of work planned\nat most ${peak} at once`;
      return cell;
    });
    row.querySelector(".track").replaceChildren(...row.querySelectorAll("svg, .booking"), ...cells);
  }
}

// Keep the time that is in the middle of the visible bars where it is.
function zoomTo(zoom) {
  const grid = scroll.querySelector(".grid"), covered = innerWidth > 700 ? scroll.querySelector(".name").offsetWidth : 0;
  const middle = (Math.max(grid.offsetLeft - scroll.scrollLeft, covered) + scroll.clientWidth) / 2;
  const share = (scroll.scrollLeft + middle - grid.offsetLeft) / grid.clientWidth;
  main.style.setProperty("--zoom", zoom);
  scroll.scrollLeft = share * grid.clientWidth + grid.offsetLeft - middle;
  drawAxis();
  drawArrows();
}

// The line and the head of an arrow. One from a finish to a later start drops onto the bar.
function arrow(x1, y1, x2, y2, fromFinish, toFinish) {
  const down = Math.sign(y2 - y1), out = fromFinish ? 1 : -1, side = toFinish ? 1 : -1;
  if (fromFinish && !toFinish && x2 >= x1 - 0.5) {
    return [`M${x1} ${y1}H${x2 + 3}V${y2 - 11 * down}`, `M${x2 + 3} ${y2 - 8 * down}l-3 ${-5 * down}h6z`];
  }
  const leave = x1 + 6 * out, come = x2 + 9 * side;
  const turn = out === side ? `H${out * Math.max(out * leave, out * come)}` : `H${leave}V${y2 - 11 * down}H${come}`;
  return [`M${x1} ${y1}${turn}V${y2}H${x2}`, `M${x2} ${y2}l${5 * side} -3v6z`];
}

// Draw a chart's arrows between its visible rows, of which the first ends at the height `top + height`.
// `kind` is given both ends of each, and returns 0 to draw it, 1 to light it up, or null to leave it out.
function traceArrows(chart, svg, { width, top, height }, kind) {
  let count = 0;
  const heights = chart.rows.map((row) => (row.hidden ? null : top + height * ++count - 11)), paths = ["", "", "", ""];
  for (const [before, after, fromFinish, toFinish, leaves, arrives] of chart.arrows) {
    const y1 = heights[before], y2 = heights[after];
    const lit = y1 === null || y2 === null ? null : kind([chart.rows[before], chart.rows[after]], [y1, y2]);
    if (lit !== null) arrow(leaves * width, y1, arrives * width, y2, fromFinish, toFinish).forEach((part, at) => (paths[2 * lit + at] += part));
  }
  paths.forEach((path, at) => svg.children[at].setAttribute("d", path));
}

// Of many arrows, only those with both ends near the rows in sight are drawn, and those of the row under the pointer.
function drawArrows() {
  for (const chart of charts.filter(({ svg }) => svg)) {
    const first = scroll.scrollTop - chart.section.offsetTop - 400, last = first + scroll.clientHeight + 800;
    const near = (y) => chart.arrows.length <= MANY_ARROWS || (y > first && y < last), all = byId("links").checked;
    const size = { width: chart.svg.clientWidth, top: chart.section.firstElementChild.offsetHeight, height: pixels("--row") };
    traceArrows(chart, chart.svg, size, (rows, ends) => (rows.includes(hovered) || rows.includes(asked) ? 1 : all && ends.every(near) ? 0 : null));
  }
}

// Copy the rows that the filters show onto sheets of paper. Each has the legend, the dates, and its own arrows.
function layOutPaper() {
  const sheets = [], parts = [...charts, ...(loads.length ? [{ section: loads[0].parentNode, rows: loads }] : [])];
  let room = 0;
  for (const chart of parts) {
    const rows = shownRows(chart.rows), height = chart.rows === loads ? PAPER.loadRow : PAPER.row;
    for (let first = 0; first < rows.length; ) {
      if (room < Math.min(rows.length - first, 3) * height + 28) {
        sheets.push(element("div", { className: "sheet" }));
        sheets.at(-1).append(main.querySelector(".legends").cloneNode(true));
        room = PAPER.height + 28;
      }
      const some = rows.slice(first, first + Math.floor((room - 28) / height)), copy = chart.section.cloneNode(false);
      copy.append(...[...chart.section.querySelectorAll(".axis, .grid"), ...some].map((part) => part.cloneNode(true)));
      if (chart.svg) arrowsOnPaper(chart, copy, first, new Set(some));
      sheets.at(-1).append(copy);
      first += some.length;
      room -= some.length * height + 28;
    }
  }
  byId("paper").replaceChildren(...sheets);
  drawAxis(byId("paper"), paperAxisWidth());
  document.body.classList.toggle("laid-out", sheets.length > 0);
}

// The page is not laid out for paper yet, so the arrows are drawn for about the right width and then stretched.
function arrowsOnPaper(chart, copy, first, rows) {
  const svg = copy.querySelector(".arrows"), width = paperAxisWidth(), all = byId("links").checked;
  svg.setAttribute("viewBox", `0 0 ${width} ${26 + rows.size * PAPER.row}`);
  svg.setAttribute("preserveAspectRatio", "none");
  const size = { width, top: 26 - first * PAPER.row, height: PAPER.row };
  traceArrows(chart, svg, size, (ends) => (all && ends.some((row) => rows.has(row)) ? 0 : null));
}

const paperAxisWidth = () => PAPER.width - 224 - 2 * pixels("--when") - 46 * pixels("--columns");

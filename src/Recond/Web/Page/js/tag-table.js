import { unitLink } from "./api.js";
import { html, panel, setText } from "./dom.js";
import { charge, number, rough, score, SHAPES, suspects, unitOf } from "./format.js";

/** As in the style sheet. Only the rows in sight exist, so that 10,000 tags cost no more than 30. */
const ROW_HEIGHT = 28;
const ROWS = 24;
const NORMAL_95 = 1.96;

const collator = new Intl.Collator("en", { numeric: true });

/**
 * @typedef {object} Column
 * @property {string} title
 * @property {string} width
 * @property {(j: number) => string} text
 * @property {(j: number) => Maybe | undefined} [size] For a column of numbers, what it sorts by.
 */

/**
 * A unit's variables in a table that can be searched and sorted.
 * @param {Model} model
 */
export function tagTable(model) {
  /** @type {Cycle | undefined} */
  let cycle;
  /** @type {Map<string, Alarm>} */
  let bad = new Map();
  let chosen = -1;
  const of = (/** @type {number} */ j) => model.variables[j];
  const interval = (/** @type {number} */ j) => (cycle?.sigma[j] ?? null) && NORMAL_95 * (cycle?.sigma[j] ?? 0);
  const isUnchecked = (/** @type {number} */ j) => of(j).measured && of(j).detectable === null;

  /** @param {number} j */
  function state(j) {
    const alarm = bad.get(of(j).name);
    return (alarm ? `${SHAPES[alarm.priority]} ${charge(alarm)}, ` : "") + (cycle?.quality[j] ?? "");
  }

  /** @type {Column[]} */
  const columns = [
    { title: "Tag", width: "12%", text: (j) => of(j).name },
    { title: "Reading", width: "9%", text: (j) => number(cycle?.reading[j], cycle?.sigma[j]), size: (j) => cycle?.reading[j] },
    { title: "Reconciled", width: "9%", text: (j) => number(cycle?.value[j], cycle?.sigma[j]), size: (j) => cycle?.value[j] },
    { title: "± 95 %", width: "7%", text: (j) => number(interval(j), cycle?.sigma[j]), size: interval },
    { title: "Unit", width: "6%", text: (j) => unitOf(of(j).unit) },
    { title: "Quality", width: "15%", text: state },
    { title: "Class", width: "10%", text: (j) => cycle?.class[j] ?? "" },
    { title: "Test", width: "5%", text: (j) => score(cycle?.z[j]), size: (j) => cycle?.z[j] },
    { title: "Detectable bias", width: "10%", text: (j) => (isUnchecked(j) ? "none" : rough(of(j).detectable)), size: (j) => (isUnchecked(j) ? Number.MAX_VALUE : of(j).detectable) },
    { title: "Spikes", width: "6%", text: (j) => (of(j).measured ? String(cycle?.spikes[j] ?? 0) : ""), size: (j) => cycle?.spikes[j] },
    { title: "Description", width: "auto", text: (j) => of(j).description ?? "" },
  ];

  /** @type {{ column: Column, sign: number } | undefined} */
  let sorting;
  let order = model.variables.map((_, j) => j);
  const search = html("input", { type: "search", class: "end", placeholder: "Search tags", "aria-label": "Search tags" });
  const count = html("span", { class: "faint" });
  const headings = columns.map((column) => html("th", { scope: "col", class: column.size && "number" },
    html("button", { type: "button", click: () => sortBy(column) }, column.title)));
  const rows = Array.from({ length: Math.min(ROWS, order.length) }, () => html("tr", {},
    html("td", {}, html("a")), ...columns.slice(1).map((column) => html("td", { class: column.size && "number live" }))));
  const [above, below] = [0, 1].map(() => html("td", { colspan: columns.length }));
  const scroller = html("div", { class: "tags", tabindex: 0, scroll: () => paint() }, html("table", {},
    html("thead", {}, html("tr", {}, ...headings)),
    html("tbody", {}, html("tr", { class: "spacer" }, above), ...rows, html("tr", { class: "spacer" }, below))));
  headings.forEach((heading, k) => (heading.style.width = columns[k].width));
  scroller.style.maxHeight = `${(order.length + 1.5) * ROW_HEIGHT}px`;

  /**
   * Numbers sort from the largest down at first. Rows keep their places as values change, until the next click.
   * @param {Column} column
   */
  function sortBy(column) {
    sorting = { column, sign: sorting?.column === column ? -sorting.sign : column.size ? -1 : 1 };
    headings.forEach((heading, k) => {
      const sign = columns[k] === column ? sorting?.sign : 0;
      heading.ariaSort = sign ? (sign > 0 ? "ascending" : "descending") : null;
      setText(heading.children[0], columns[k].title + (sign ? (sign > 0 ? " ↑" : " ↓") : ""));
    });
    arrange();
  }

  function arrange() {
    const wanted = search.value.trim().toLowerCase();
    order = model.variables.flatMap(({ name, tag, description }, j) =>
      (`${name}\n${tag}\n${description ?? ""}\n${state(j)}`.toLowerCase().includes(wanted) ? [j] : []));
    if (sorting) {
      const { column: { size, text }, sign } = sorting;
      const rank = (/** @type {number} */ j) => size?.(j) ?? sign * Number.MAX_VALUE;
      order.sort((a, b) => sign * (size ? Math.sign(rank(a) - rank(b)) : collator.compare(text(a), text(b))));
    }
    scroller.scrollTop = 0;
    paint();
  }

  function paint() {
    const first = Math.max(0, Math.min(Math.floor(scroller.scrollTop / ROW_HEIGHT) - 2, order.length - rows.length));
    above.style.height = `${first * ROW_HEIGHT}px`;
    below.style.height = `${Math.max(0, order.length - first - rows.length) * ROW_HEIGHT}px`;
    setText(count, order.length === model.variables.length ? `${order.length}` : `${order.length} of ${model.variables.length}`);
    rows.forEach((row, k) => {
      const j = order[first + k];
      row.hidden = j === undefined;
      if (j !== undefined) {
        const [link, alarm] = [row.cells[0].children[0], bad.get(of(j).name)];
        link.setAttribute("href", unitLink(model.unit, of(j).name));
        columns.forEach((column, c) => setText(c === 0 ? link : row.cells[c], column.text(j)));
        row.className = j === chosen ? "chosen" : "";
        row.cells[5].className = alarm ? `live flag ${alarm.priority}` : "live";
        row.title = of(j).description ?? "";
      }
    });
  }

  search.addEventListener("input", arrange);
  return {
    element: panel("Tags", scroller, count, search),

    /**
     * @param {Cycle | undefined} newCycle
     * @param {Alarm[]} alarms
     * @param {number} newChosen
     */
    show(newCycle, alarms, newChosen) {
      [cycle, bad, chosen] = [newCycle, suspects(alarms, "variables"), newChosen];
      paint();
    },
  };
}

import { actionButton, alarmList } from "./alarm-list.js";
import { modelOf } from "./api.js";
import { demoPanel } from "./demo.js";
import { fill, html, panel, region, setText } from "./dom.js";
import { equations } from "./equations.js";
import { flowsheet } from "./flowsheet.js";
import { score, states, time } from "./format.js";
import { tagTable } from "./tag-table.js";
import { trend } from "./trend.js";

/** @param {Cycle} cycle */
const globalTest = ({ global, time: when }) => `Cycle of ${time(when)}`
  + (global.dof > 0 ? ` · χ² ${score(global.chi2)}, limit ${score(global.limit)}` : "");

/**
 * One unit: its state and alarms, its flowsheet or equations, the chosen tag's trend, and all its tags.
 * @param {string} unit
 * @param {URLSearchParams} query
 * @returns {Promise<View>}
 */
export async function unitView(unit, query) {
  const model = await modelOf(unit);
  /** @type {Cycle | undefined} */
  let cycle;
  /** @type {UnitSummary | undefined} */
  let summary;
  /** @type {ReturnType<typeof trend> | undefined} */
  let shownTrend;
  let chosen = -1;

  const pictures = [
    ...(model.nodes.length > 0 ? [{ title: "Flowsheet", key: "≈ from the balances · ? uncertain", ...flowsheet(model) }] : []),
    ...(model.balances.length > model.nodes.length ? [{ title: "Equations", key: "", ...equations(model) }] : []),
  ];
  const [tags, alarms, demo] = [tagTable(model), alarmList({ most: 5 }), demoPanel(model, () => model.variables[chosen])];
  const [status, test, trendSlot, service] = [
    html("span", { class: "bar" }), html("span", { class: "end faint live" }), html("div"), html("div", { class: "bar" })];
  const showStatus = region(status, (/** @type {Pick<UnitSummary, "status" | "steady" | "usable" | "failure">} */ state) =>
    [...states(state), state.failure].map((word) => word && html("span", { class: "live" }, word)));
  const showService = region(service, (/** @type {{ meter: Variable, isOut: boolean }} */ { meter, isOut }) => [
    meter.measured && html("span", { class: "faint" }, `Tag ${meter.tag} is ${isOut ? "out of" : "in"} service.`),
    meter.measured && actionButton(unit, isOut ? "Return to service" : "Take out of service", isOut ? "in-service" : "out-of-service", meter.name),
  ]);

  function show() {
    [...pictures, tags].forEach((part) => part.show(cycle, summary?.alarms ?? [], chosen));
    const meter = model.variables[chosen];
    showService({ meter, isOut: summary?.out_of_service.includes(meter.name) ?? false });
    demo.show();
  }

  /** @param {string | null | undefined} name */
  function choose(name) {
    const index = Math.max(0, model.variables.findIndex((variable) => variable.name === name));
    if (index !== chosen) {
      shownTrend?.close();
      shownTrend = trend(model, (chosen = index));
      shownTrend.element.append(service);
      fill(trendSlot, [shownTrend.element]);
    }
  }

  demo.element.hidden = true;
  return {
    title: unit,
    unit,
    element: html("div", { class: "stack" },
      html("div", { class: "bar" }, html("h1", {}, unit), status, test),
      html("div", { class: "split" },
        html("div", { class: "stack" }, ...pictures.map(({ title, element, caption, key }) => panel(
          title, element, html("span", { class: "faint" }, caption), html("span", { class: "end faint" }, key)))),
        html("div", { class: "stack" }, trendSlot, demo.element)),
      panel("Active alarms", alarms.element),
      tags.element),
    onSite(site) {
      summary = site.units.find((other) => other.unit === unit);
      if (chosen < 0) {
        choose(query.get("tag") ?? summary?.alarms[0]?.suspects[0] ?? mostTelling(model));
      }
      if (summary) {
        showStatus({ status: summary.status, steady: summary.steady, usable: summary.usable, failure: summary.failure });
        alarms.show([summary]);
      }
      demo.element.hidden = !site.demo;
      show();
    },
    onCycle(news) {
      cycle = news;
      setText(test, globalTest(news));
      if (chosen >= 0) {
        show();
      }
    },
    onQuery(next) {
      choose(next.get("tag"));
      show();
    },
    close: () => shownTrend?.close(),
  };
}

/**
 * The tag to start with: a meter that can be checked, and that has to do with the most balances.
 * @param {Model} model
 */
function mostTelling(model) {
  const uses = Map.groupBy(model.balances.flatMap((balance) => balance.variables), (j) => j);
  const worth = (/** @type {number} */ j) => (model.variables[j].detectable === null ? 0 : uses.get(j)?.length ?? 0);
  return model.variables[model.variables.reduce((best, _, j) => (worth(j) >= worth(best) ? j : best), 0)].name;
}

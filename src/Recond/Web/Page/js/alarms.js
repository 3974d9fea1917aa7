import { actionButton, alarmList, evidenceLink } from "./alarm-list.js";
import { get, unitLink } from "./api.js";
import { empty, fill, html, panel, region, table } from "./dom.js";
import { SHAPES, time } from "./format.js";

const MOST_EVENTS = 300;

/** @param {AlarmEvent[]} events */
export const eventTable = (events) => events.length === 0 ? empty("No alarm has been raised yet.") : table(
  ["Time (UTC)", "Unit", "Priority", "Event", "Alarm"],
  events.toSorted((a, b) => Date.parse(b.time) - Date.parse(a.time)).map((event) => html("tr", {},
    html("td", { class: "tight" }, time(event.time)),
    html("td", { class: "tight" }, event.unit),
    html("td", { class: "tight" }, `${SHAPES[event.priority]} ${event.priority}`),
    html("td", { class: "tight" }, event.change + (event.by ? ` by ${event.by}` : "")),
    html("td", { class: "sentence" }, html("a", { href: evidenceLink(event.unit, event) }, event.message)))));

/** @param {{ unit: string, meter: string }[]} meters */
const serviceTable = (meters) => [meters.length === 0 ? empty("All meters are in service.") : table(
  ["Unit", "Meter", "Actions"],
  meters.map(({ unit, meter }) => html("tr", {},
    html("td", { class: "tight" }, unit),
    html("td", {}, html("a", { href: unitLink(unit, meter) }, meter)),
    html("td", { class: "tight" }, actionButton(unit, "Return to service", "in-service", meter)))))];

/**
 * What of the standing alarms tells that there is a new event to fetch.
 * @param {UnitSummary[]} units
 */
export const alarmStates = (units) => JSON.stringify(units.map(({ alarms }) =>
  alarms.map((alarm) => [alarm.id, alarm.acknowledged, alarm.shelved_until, alarm.suspects])));

/** @returns {View} */
export function alarmsView() {
  const active = alarmList({ namesUnits: true });
  const [idle, past] = [html("div"), html("div")];
  const showIdle = region(idle, serviceTable);
  let fetchedFor = "";
  return {
    title: "Alarms",
    element: html("div", { class: "stack" },
      panel("Active alarms", active.element), panel("Out of service", idle),
      panel("History", past, html("span", { class: "faint" }, `The last ${MOST_EVENTS} events`))),
    onSite({ units }) {
      active.show(units);
      showIdle(units.flatMap(({ unit, out_of_service }) => out_of_service.map((meter) => ({ unit, meter }))));
      if (fetchedFor !== (fetchedFor = alarmStates(units))) {
        get("api/alarms/history", { limit: String(MOST_EVENTS) }).then(
          (events) => fill(past, [eventTable(events)]),
          (error) => fill(past, [empty(`The history cannot be read: ${error.message}.`)]));
      }
    },
  };
}

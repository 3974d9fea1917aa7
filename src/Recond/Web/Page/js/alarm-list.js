import { act, unitLink, unitPath } from "./api.js";
import { empty, html, region, setText, table } from "./dom.js";
import { flag, time } from "./format.js";

const RANKS = { high: 0, medium: 1, low: 2 };
const SHELVES = ["15min", "1h", "8h", "1d"];

/** @typedef {{ unit: string, alarm: Alarm }} Entry */

/**
 * @param {string} unit
 * @param {Alarm} alarm
 */
export const evidenceLink = (unit, { id, since }) =>
  `#/alarm/${encodeURIComponent(unit)}/${encodeURIComponent(id)}?${new URLSearchParams({ since })}`;

/**
 * @param {string} unit
 * @param {string} label
 * @param {string} action
 * @param {string} target
 */
export const actionButton = (unit, label, action, target) => html("button", {
  type: "button",
  "data-key": `${unit}/${target}/${action}`,
  click: () => act(`${unitPath(unit)}/actions`, { action, target }),
}, label);

/** @param {Entry} entry */
function actions({ unit, alarm }) {
  const shelve = html("select", { "aria-label": `Shelve ${alarm.id}`, "data-key": `${unit}/${alarm.id}/shelve` },
    html("option", { value: "" }, "Shelve…"), ...SHELVES.map((value) => html("option", { value }, `for ${value}`)));
  shelve.addEventListener("change", () =>
    act(`${unitPath(unit)}/actions`, { action: "shelve", target: alarm.id, duration: shelve.value }));
  const namesOneMeter = alarm.suspects.length === 1 && !["leak", "solver"].includes(alarm.kind);
  return html("span", { class: "buttons" },
    !alarm.acknowledged && !alarm.shelved_until && actionButton(unit, "Acknowledge", "acknowledge", alarm.id),
    alarm.shelved_until ? actionButton(unit, "Unshelve", "unshelve", alarm.id) : shelve,
    namesOneMeter && actionButton(unit, "Out of service", "out-of-service", alarm.suspects[0]));
}

/** @param {Alarm} alarm */
const stateOf = (alarm) => alarm.shelved_until
  ? `Shelved until ${time(alarm.shelved_until)}`
  : alarm.acknowledged ? "Acknowledged" : "New";

/**
 * @param {Entry} a
 * @param {Entry} b
 */
const byUrgency = ({ alarm: a }, { alarm: b }) => Number(!!a.shelved_until) - Number(!!b.shelved_until)
  || Number(a.acknowledged) - Number(b.acknowledged)
  || RANKS[a.priority] - RANKS[b.priority]
  || b.since.localeCompare(a.since);

/**
 * The standing alarms, the most urgent first, with what an operator can do about each.
 * @param {{ namesUnits?: boolean, most?: number }} options
 */
export function alarmList({ namesUnits = false, most = 500 }) {
  const element = html("div", { class: "alarms" });
  const more = html("p", { class: "empty" });

  /** @param {Entry} entry */
  const row = ({ unit, alarm }) => html("tr", { class: stateOf(alarm) === "New" && "unacknowledged", "data-alarm": alarm.id },
    html("td", { class: "tight" }, alarm.shelved_until ? alarm.priority : flag(alarm.priority, alarm.priority)),
    namesUnits && html("td", { class: "tight" }, html("a", { href: unitLink(unit) }, unit)),
    html("td", { class: "live" },
      html("a", { href: evidenceLink(unit, alarm), class: "message", "data-key": `${unit}/${alarm.id}` })),
    html("td", { class: "tight" }, stateOf(alarm)),
    html("td", { class: "tight" }, actions({ unit, alarm })));

  const showRows = region(element, (/** @type {Entry[]} */ entries) => entries.length === 0
    ? [empty("No alarms.")]
    : [table(["Priority", ...(namesUnits ? ["Unit"] : []), "Alarm", "State", "Actions"], entries.map(row)), more]);

  return {
    element,
    /** @param {Pick<UnitSummary, "unit" | "alarms">[]} units */
    show(units) {
      const all = units.flatMap(({ unit, alarms }) => alarms.map((alarm) => ({ unit, alarm }))).sort(byUrgency);

      // A sentence follows its fault's size. It is changed in place, so that no button moves under a finger.
      showRows(all.slice(0, most).map(({ unit, alarm }) => ({ unit, alarm: { ...alarm, size: null, message: "" } })));
      element.querySelectorAll(".message").forEach((message, k) => setText(message, all[k].alarm.message));
      more.hidden = all.length <= most;
      setText(more, `And ${all.length - most} more.`);
    },
  };
}

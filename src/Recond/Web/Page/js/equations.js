import { unitLink } from "./api.js";
import { fill, html, setText, table } from "./dom.js";
import { number, rough, score, SHAPES, suspects, unitOf } from "./format.js";

/** Of a model with more, only those that hold the chosen variable are shown. */
const MOST_EQUATIONS = 60;
const MOST_TERMS = 40;

/**
 * The equations that a flowsheet does not show, each with its variables' live values and how far it is out.
 * @param {Model} model
 */
export function equations(model) {
  const element = html("div", { class: "equations" });
  const all = model.balances.map((balance, row) => ({ ...balance, row })).slice(model.nodes.length);
  /** @type {{ row: number, imbalance: Node, z: Node, chips: { j: number, chip: HTMLElement }[] }[]} */
  let lines = [];
  /** @type {number | undefined} */
  let drawnFor;

  /** @param {number} chosen */
  function draw(chosen) {
    const shown = all.filter(({ variables }) => all.length <= MOST_EQUATIONS || variables.includes(chosen)).slice(0, MOST_EQUATIONS);
    lines = shown.map(({ row, variables }) => ({
      row,
      imbalance: html("td", { class: "number live" }),
      z: html("td", { class: "number live" }),
      chips: variables.slice(0, MOST_TERMS).map((j) => ({ j, chip: html("a", { href: unitLink(model.unit, model.variables[j].name) }) })),
    }));
    fill(element, [table(["Name", "Equation", ">Imbalance", ">Test"], shown.map(({ name, text }, k) => html("tr", {},
      html("td", { class: "tight" }, name),
      html("td", {}, html("code", {}, text), html("div", { class: "chips" }, ...lines[k].chips.map(({ chip }) => chip))),
      lines[k].imbalance,
      lines[k].z)))]);
  }

  return {
    element,
    caption: all.length > MOST_EQUATIONS ? `Those of the chosen tag; the unit has ${all.length}.` : "",

    /**
     * @param {Cycle | undefined} cycle
     * @param {Alarm[]} alarms
     * @param {number} chosen
     */
    show(cycle, alarms, chosen) {
      if (drawnFor === undefined || (drawnFor !== chosen && all.length > MOST_EQUATIONS)) {
        draw((drawnFor = chosen));
      }
      const bad = suspects(alarms, "variables");
      for (const { row, imbalance, z, chips } of lines) {
        setText(imbalance, rough(cycle?.imbalance[row]));
        setText(z, score(cycle?.balance_z[row]));
        for (const { j, chip } of chips) {
          const { name, unit } = model.variables[j];
          const alarm = bad.get(name);
          chip.className = alarm ? `chip live suspect ${alarm.priority}` : "chip live";
          setText(chip, `${alarm ? `${SHAPES[alarm.priority]} ` : ""}${name} ${number(cycle?.value[j], cycle?.sigma[j])} ${unitOf(unit)}`);
        }
      }
    },
  };
}

import { act } from "./api.js";
import { html, panel } from "./dom.js";

/**
 * The demo's buttons, which break the simulated plant.
 * @param {Model} model
 * @param {() => Variable} chosen
 */
export function demoPanel(model, chosen) {
  const node = html("select", { "aria-label": "Node" }, ...model.nodes.map(({ name }) => html("option", {}, name)));
  const meterName = html("b");

  /**
   * @param {string} label
   * @param {string} action
   * @param {() => string} [target]
   */
  const button = (label, action, target) => html("button",
    { type: "button", click: () => act("api/demo", { unit: model.unit, action, target: target?.() }) }, label);

  const forMeter = [["Bias", "bias"], ["Drift", "drift"], ["Freeze", "frozen"]]
    .map(([label, action]) => button(label, action, () => chosen().name));
  return {
    element: panel("Break the plant", html("div", { class: "bar" },
      html("span", { class: "bar" }, meterName, html("span", { class: "buttons" }, ...forMeter)),
      model.nodes.length > 0 && html("span", { class: "buttons" }, node, button("Leak", "leak", () => node.value)),
      html("span", { class: "buttons" }, button("Change load", "load"), button("Repair all", "repair"))),
    html("span", { class: "faint" }, "Demo only. Choose a tag, then a fault.")),

    show() {
      meterName.textContent = chosen().name;
      forMeter.forEach((one) => (one.disabled = !chosen().measured));
    },
  };
}

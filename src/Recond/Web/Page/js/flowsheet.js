import { unitLink } from "./api.js";
import { fill, html, setText, svg } from "./dom.js";
import { layOut, MOST_NODES, nodesAround, shorten, streamsOf } from "./flowsheet-layout.js";
import { charge, number, SHAPES, suspects, unitOf } from "./format.js";

/** Text that is drawn smaller than this share of its size cannot be read, so the drawing scrolls instead. */
const SMALLEST = 0.62;
const TALLEST = 630;

/** @typedef {{ x: number, y: number, width: number, height: number }} Box */

/** @param {Box} box */
const frame = ({ x, y, width, height }) => svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 3 });

/**
 * A line through the layout's points, with its corners rounded.
 * @param {{ x: number, y: number }[]} points
 */
function pipe([first, ...rest]) {
  const curves = rest.slice(0, -1).map((p, k) => `Q${p.x},${p.y} ${(p.x + rest[k + 1].x) / 2},${(p.y + rest[k + 1].y) / 2}`);
  const last = rest[rest.length - 1];
  return svg("path", { class: "pipe", d: `M${first.x},${first.y}${curves.join("")}L${last.x},${last.y}`, "marker-end": "url(#arrow)" });
}

/**
 * A unit's nodes and streams, with live values and the suspects marked.
 * @param {Model} model
 */
export function flowsheet(model) {
  const element = html("div", { class: "flowsheet" });
  const streams = streamsOf(model);
  /** @type {Map<number, { group: SVGElement, name: SVGElement, value: SVGElement }>} */
  const meters = new Map();
  /** @type {Map<number, { group: SVGElement, name: SVGElement }>} */
  const boxes = new Map();

  /**
   * @param {number} j
   * @param {Box} box
   * @param {SVGElement} line
   */
  function drawMeter(j, box, line) {
    const { name, description } = model.variables[j];
    const texts = {
      name: svg("text", { x: box.x, y: box.y - 3, class: "name" }),
      value: svg("text", { x: box.x, y: box.y + 13, class: "live" }),
    };
    const link = svg("a", { href: unitLink(model.unit, name), class: "meter" },
      svg("title", {}, description ? `${name}: ${description}` : name), frame(box), texts.name, texts.value);
    const group = svg("g", { "data-variable": name }, line, link);
    meters.set(j, { group, ...texts });
    return group;
  }

  /**
   * @param {number} i
   * @param {Box} box
   */
  function drawNode(i, box) {
    const name = svg("text", { x: box.x, y: box.y + 5 });
    const group = svg("g", { "data-node": model.nodes[i].name }, svg("title", {}, model.nodes[i].name), frame(box), name);
    boxes.set(i, { group, name });
    return group;
  }

  /** @param {number} chosen */
  function draw(chosen) {
    const nodes = nodesAround(model, streams, chosen);
    const room = element.clientWidth || 900;
    const { graph, width, height } = layOut(model, streams, nodes, room / TALLEST);
    const scale = Math.max(SMALLEST, Math.min(1.15, room / width, TALLEST / height));
    meters.clear();
    boxes.clear();
    const arrow = svg("marker", { id: "arrow", viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 9, markerHeight: 9, markerUnits: "userSpaceOnUse", orient: "auto" },
      svg("path", { d: "M0,0L8,4L0,8z" }));
    fill(element, [svg("svg", { viewBox: `0 0 ${width} ${height}`, width: width * scale, height: height * scale },
      svg("defs", {}, arrow),
      ...graph.edges().map((edge) => drawMeter(
        Number(edge.name), graph.node(`s${edge.name}`) ?? graph.edge(edge), pipe(graph.edge(edge).points))),
      ...[...nodes].map((i) => drawNode(i, graph.node(`n${i}`))))]);
  }

  return {
    element,
    caption: model.nodes.length > MOST_NODES ? `Around the chosen tag; the unit has ${model.nodes.length} nodes.` : "",

    /**
     * @param {Cycle | undefined} cycle
     * @param {Alarm[]} alarms
     * @param {number} chosen
     */
    show(cycle, alarms, chosen) {
      if (meters.size === 0 || (streams.has(chosen) && !meters.has(chosen))) {
        draw(chosen);
      }
      const [badMeters, badNodes] = [suspects(alarms, "variables"), suspects(alarms, "nodes")];
      for (const [j, { group, name, value }] of meters) {
        const variable = model.variables[j];
        const alarm = badMeters.get(variable.name);
        const sign = { substituted: "≈", uncertain: "?" }[cycle?.quality[j] ?? ""] ?? "";
        const marks = [alarm && `suspect ${alarm.priority}`, j === chosen && "chosen", !variable.measured && "unmeasured"];
        group.setAttribute("class", marks.filter(Boolean).join(" "));
        setText(name, alarm ? `${SHAPES[alarm.priority]} ${shorten(variable.name)}` : shorten(variable.name));
        setText(value, `${sign}${number(cycle?.value[j], cycle?.sigma[j])} ${unitOf(variable.unit)}`);
      }
      for (const [i, { group, name }] of boxes) {
        const alarm = badNodes.get(model.nodes[i].name);
        group.setAttribute("class", alarm ? `node suspect ${alarm.priority}` : "node");
        setText(name, alarm ? `${SHAPES[alarm.priority]} ${shorten(model.nodes[i].name)}` : shorten(model.nodes[i].name));
        group.ariaLabel = alarm ? `${model.nodes[i].name}: ${charge(alarm)}` : null;
      }
    },
  };
}

import { get, unitPath } from "./api.js";
import { html, panel, setText } from "./dom.js";
import { number, unitOf } from "./format.js";

const HEIGHT = 280;
const REFRESH_MS = 1000;
const NORMAL_95 = 1.96;

/** @type {[string, number][]} */
const SPANS = [["2 min", 120], ["15 min", 900], ["1 h", 3600], ["8 h", 28_800], ["1 d", 86_400], ["7 d", 604_800]];

/**
 * A canvas cannot use the style sheet's variables, so they are resolved on an element.
 * @param {string} name
 * @param {number} [alpha]
 */
const colour = (name, alpha = 1) => () => {
  const probe = document.body.appendChild(html("i"));
  probe.style.color = `var(--${name})`;
  const resolved = getComputedStyle(probe).color;
  probe.remove();
  return resolved.replace("rgb(", "rgba(").replace(")", `, ${alpha})`);
};

/**
 * When alarms that name a variable, or a leak at one of its nodes, stood: from onset to clearing, in seconds.
 * @param {AlarmEvent[]} events The newest first.
 * @param {(event: AlarmEvent) => boolean} concerns
 */
function periods(events, concerns) {
  /** @type {Map<string, { from: number, to: number, event: AlarmEvent }>} */
  const found = new Map();
  for (const event of events.filter(concerns)) {
    const to = event.change === "cleared" ? Date.parse(event.time) / 1000 : Infinity;
    const key = `${event.id} ${event.since}`;
    found.set(key, found.get(key) ?? { from: Date.parse(event.since) / 1000, to, event });
  }
  return [...found.values()];
}

/**
 * @param {import("uplot")} plot
 * @param {ReturnType<typeof periods>} shaded
 */
function shade(plot, shaded) {
  const { ctx, bbox } = plot;
  const x = (/** @type {number} */ seconds) =>
    Math.min(bbox.left + bbox.width, Math.max(bbox.left, plot.valToPos(Math.min(seconds, 1e12), "x", true)));
  ctx.save();
  ctx.font = `600 ${12 * devicePixelRatio}px system-ui, sans-serif`;
  [ctx.textAlign, ctx.textBaseline] = ["left", "top"];
  for (const { from, to, event } of shaded.filter((period) => x(period.to) > x(period.from))) {
    ctx.fillStyle = colour(event.priority, 0.13)();
    ctx.fillRect(x(from), bbox.top, x(to) - x(from), bbox.height);
    ctx.fillStyle = colour(event.priority)();
    ctx.fillText(event.kind, x(from) + 4, bbox.top + 4);
  }
  ctx.restore();
}

/**
 * @param {Trend} data
 * @returns {import("uplot").AlignedData}
 */
function columns(data) {
  const edge = (/** @type {number} */ side) =>
    data.value.map((value, k) => (value === null ? null : value + (side * NORMAL_95 * (data.sigma[k] ?? 0))));
  return [
    data.time,
    data.reading.map((reading, k) => (data.outlier[k] ? null : reading)),
    data.reading.map((reading, k) => (data.outlier[k] ? reading : null)),
    edge(1),
    edge(-1),
    data.value,
    ...(data.truth ? [data.truth] : []),
  ];
}

/**
 * @param {Variable} variable
 * @param {() => Trend} data
 * @param {(plot: import("uplot")) => void} underlay
 * @returns {Omit<import("uplot").Options, "width">}
 */
function options(variable, data, underlay) {
  /** @type {import("uplot").Series.Value} */
  const value = (_plot, y, _series, k) => number(y, k === null ? null : data().sigma[k]);
  const dots = { paths: () => null, value };
  const edge = { label: "95 % band", class: "band", width: 0, points: { show: false }, value };
  const axis = { stroke: colour("faint"), grid: { stroke: colour("rule"), width: 1 }, ticks: { show: false } };
  const clock = "{HH}:{mm}";
  return {
    height: HEIGHT,
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), "Etc/UTC"),
    cursor: { drag: { x: false }, points: { show: false }, y: false },
    series: [
      { label: "UTC", value: "{HH}:{mm}:{ss}" },
      { ...dots, label: "Reading", stroke: colour("pipe"), points: { show: true, size: 4, fill: colour("pipe") } },
      { ...dots, label: "Outlier", stroke: colour("medium"), points: { show: true, size: 9, width: 2, fill: colour("panel") } },
      edge,
      edge,
      { label: "Reconciled, 95 % band", stroke: colour("ink"), width: 2, points: { show: false }, value },
      ...(data().truth ? [{ label: "Truth", stroke: colour("truth"), width: 1.5, dash: [6, 4], points: { show: false }, value }] : []),
    ],
    bands: [{ series: [3, 4], fill: colour("ink", 0.16) }],
    axes: [
      { ...axis, space: 80, values: [[86_400, "{YYYY}-{MM}-{DD}"], [60, clock, null, null, "\n{MM}-{DD}"], [0, `${clock}:{ss}`]] },
      { ...axis, size: 64, label: unitOf(variable.unit) || undefined, values: (_plot, ticks, _axis, _space, step) => ticks.map((y) => number(y, 3 * step * (String(step).includes("25") ? 0.1 : 1))) },
    ],
    hooks: { drawAxes: [underlay] },
  };
}

/**
 * A variable's trend from the journal. It follows the present unless it is given an end.
 * @param {Model} model
 * @param {number} index
 * @param {{ from: number, to?: number }} [fixed] In milliseconds since 1970.
 */
export function trend(model, index, fixed) {
  const variable = model.variables[index];
  const nodes = model.nodes.filter((node) => [...node.in, ...node.out].includes(index)).map((node) => node.name);
  const [canvas, note] = [html("div", { class: "plot", role: "img", "aria-label": `Trend of ${variable.name}` }), html("span", { class: "faint" })];
  let seconds = Number(sessionStorage.getItem("span")) || (SPANS.find(([, span]) => span >= 200 * model.cycle_seconds) ?? SPANS[5])[1];
  /** @type {Trend} */
  let data;
  /** @type {ReturnType<typeof periods>} */
  let shaded = [];
  /** @type {import("uplot") | undefined} */
  let plot;
  let [timer, turn] = [0, 0];

  async function refresh() {
    const mine = ++turn;
    clearTimeout(timer);
    try {
      const range = fixed
        ? { from: new Date(fixed.from).toISOString(), ...(fixed.to && { to: new Date(fixed.to).toISOString() }) }
        : { last: `${seconds}s` };
      const [history, events] = await Promise.all([
        get(`${unitPath(model.unit)}/history/${encodeURIComponent(variable.name)}`, { ...range, points: "600" }),
        get("api/alarms/history", { unit: model.unit, limit: "200" }),
      ]);
      if (mine === turn) {
        data = history;
        shaded = periods(events, (event) => event.suspects.some((name) => (event.kind === "leak" ? nodes : [variable.name]).includes(name)));
        plot ??= new uPlot({ ...options(variable, () => data, (p) => shade(p, shaded)), width: canvas.clientWidth || 600 }, [[]], canvas);
        plot.setData(columns(data));
        setText(note, data.time.length === 0 ? "The journal has nothing of this time." : variable.description ?? "");
      }
    } catch (error) {
      setText(note, `The trend cannot be read: ${/** @type {Error} */ (error).message}.`);
    }
    if (mine === turn && !fixed?.to) {
      timer = setTimeout(refresh, Math.max(REFRESH_MS, fixed ? 0 : seconds));
    }
  }

  const span = html("select", { class: "end", "aria-label": "Time span" },
    ...SPANS.map(([label, value]) => html("option", { value, selected: value === seconds }, label)));
  span.addEventListener("change", () => {
    sessionStorage.setItem("span", String((seconds = Number(span.value))));
    void refresh();
  });
  const redraw = () => plot?.setSize({ width: canvas.clientWidth, height: HEIGHT });
  const sizer = new ResizeObserver(redraw);
  sizer.observe(canvas);
  addEventListener("theme", redraw);
  void refresh();
  return {
    element: panel(variable.name, canvas, note, !fixed && span),
    close() {
      turn++;
      clearTimeout(timer);
      sizer.disconnect();
      removeEventListener("theme", redraw);
      plot?.destroy();
    },
  };
}

/** More nodes than this make a drawing that nobody can read, so only those nearest a chosen one are drawn. */
export const MOST_NODES = 30;

export const METER = { height: 36 };
export const NODE = { height: 40 };

const LETTER_WIDTH = 7.6;
const LONGEST_NAME = 22;

/** @param {string} name */
export const shorten = (name) => (name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name);

/**
 * The node that each stream leaves and the one that it enters. An overall balance names streams that other nodes
 * have on the same side, and is no place in the plant.
 * @param {Model} model
 */
export function streamsOf(model) {
  const count = (/** @type {"in" | "out"} */ side) => Map.groupBy(model.nodes.flatMap((node) => node[side]), (j) => j);
  const [ins, outs] = [count("in"), count("out")];
  const isOverall = (/** @type {Model["nodes"][0]} */ node) => model.nodes.length > 2
    && node.in.every((j) => ins.get(j)?.length !== 1) && node.out.every((j) => outs.get(j)?.length !== 1);

  /** @type {Map<number, { from?: number, to?: number }>} */
  const streams = new Map();
  model.nodes.forEach((node, i) => {
    if (!isOverall(node)) {
      node.in.forEach((j) => streams.set(j, { to: i, ...streams.get(j) }));
      node.out.forEach((j) => streams.set(j, { from: i, ...streams.get(j) }));
    }
  });
  return streams;
}

/**
 * The nodes to draw: all, or those that are the fewest streams away from a variable's.
 * @param {Model} model
 * @param {ReturnType<typeof streamsOf>} streams
 * @param {number} variable
 */
export function nodesAround(model, streams, variable) {
  const endsOf = (/** @type {number} */ j) => Object.values(streams.get(j) ?? {});
  if (model.nodes.length <= MOST_NODES) {
    return new Set([...streams.keys()].flatMap(endsOf));
  }
  const nodes = new Set(streams.has(variable) ? endsOf(variable) : [0]);
  for (const i of nodes) {
    [...model.nodes[i].in, ...model.nodes[i].out].flatMap(endsOf).forEach((next) => nodes.size < 12 && nodes.add(next));
  }
  return nodes;
}

/**
 * Lays nodes out as boxes and streams as labelled edges, in whichever direction fits the space better.
 * @param {Model} model
 * @param {ReturnType<typeof streamsOf>} streams
 * @param {Set<number>} nodes
 * @param {number} aspect Of the space: its width over its height.
 */
export function layOut(model, streams, nodes, aspect) {
  const attempt = (/** @type {"LR" | "TB"} */ rankdir) => {
    const graph = new dagre.graphlib.Graph({ multigraph: true });
    graph.setGraph({ rankdir, nodesep: 14, edgesep: 10, ranksep: 34, marginx: 6, marginy: 6 });
    nodes.forEach((i) =>
      graph.setNode(`n${i}`, { ...NODE, width: Math.max(60, 24 + LETTER_WIDTH * shorten(model.nodes[i].name).length) }));
    for (const [j, { from = -1, to = -1 }] of streams) {
      if (nodes.has(from) || nodes.has(to)) {
        // A stream from or to the outside has its meter where the outside would be.
        const { name, unit } = model.variables[j];
        const box = { ...METER, width: 14 + LETTER_WIDTH * Math.max(shorten(name).length + 2, 8 + (unit?.length ?? 0)) };
        const isInner = nodes.has(from) && nodes.has(to);
        if (!isInner) {
          graph.setNode(`s${j}`, box);
        }
        graph.setEdge(nodes.has(from) ? `n${from}` : `s${j}`, nodes.has(to) ? `n${to}` : `s${j}`,
          isInner ? { ...box, labelpos: "c" } : {}, String(j));
      }
    }
    dagre.layout(graph);
    const { width = 1, height = 1 } = graph.graph();
    return { graph, width, height, scale: Math.min(aspect / width, 1 / height) };
  };
  const [across, down] = [attempt("LR"), attempt("TB")];
  return across.scale * 1.15 >= down.scale ? across : down;
}

// A simulated boiler, as config/dcs/model.yaml describes it, and nodes for its reconciled values.
import { DataType } from "node-opcua";

const SCAN_MS = 100;

/** Tag, true value and standard deviation of each meter. */
const METERS = /** @type {const} */ ([
  ["FI101.PV", 42, 0.5],
  ["FI102.PV", 25, 0.3],
  ["FI103.PV", 15, 0.2],
  ["FI104.PV", 2, 0.05],
]);

const TARGETS = /** @type {const} */ ([
  ["FI101.REC", DataType.Double, 0],
  ["FI102.REC", DataType.Float, 0],
  ["FI103.REC", DataType.Int16, 0],
  ["REC.VALID", DataType.Boolean, false],
  ["REC.HEARTBEAT", DataType.UInt16, 0],
]);

/**
 * Standard normal numbers that are the same at each run (Park and Miller's generator, then Box-Muller).
 * @param {number} seed
 */
function normals(seed) {
  const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/**
 * Adds a variable whose id is its name, unless `more` says otherwise.
 * @param {import("node-opcua").UAObject} folder
 * @param {string} name
 * @param {DataType} dataType
 * @param {unknown} value
 * @param {Partial<import("node-opcua").AddVariableOptions>} [more]
 */
export function addVariable(folder, name, dataType, value, more = {}) {
  return folder.namespace.addVariable({
    componentOf: folder,
    browseName: name,
    nodeId: `s=${name}`,
    dataType,
    accessLevel: "CurrentRead",
    value: /** @type {import("node-opcua").VariantOptions} */ ({ dataType, value }),
    ...more,
  });
}

/**
 * @param {import("node-opcua").INamespace} namespace
 * @param {string} name
 */
export function addFolder(namespace, name) {
  return namespace.addFolder(namespace.addressSpace.rootFolder.objects, { browseName: name, nodeId: `s=${name}` });
}

/** @param {import("node-opcua").INamespace} namespace */
export function addPlant(namespace) {
  const boiler = addFolder(namespace, "Boiler");
  const noise = normals(12345);
  for (const [tag, truth, sigma] of METERS) {
    const meter = addVariable(boiler, tag, DataType.Float, truth);
    setInterval(() => meter.setValueFromSource({ dataType: DataType.Float, value: truth + sigma * noise() }), SCAN_MS);
  }

  const optimizer = addFolder(namespace, "Optimizer");
  for (const [name, type, value] of TARGETS) {
    addVariable(optimizer, name, type, value, { accessLevel: "CurrentRead | CurrentWrite" });
  }
}

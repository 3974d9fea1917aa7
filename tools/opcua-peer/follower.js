// Meters whose readings another program dictates, by replacing a file that holds an object of tags.
import { readFileSync } from "node:fs";
import { DataType, StatusCodes } from "node-opcua";
import { addFolder, addVariable } from "./plant.js";

const SCAN_MS = 100;

/**
 * A file, unlike a pipe, has only the present for a server that wakes from a pause.
 * @param {import("node-opcua").INamespace} namespace
 * @param {string} file
 */
export function addFollower(namespace, file) {
  /** @type {() => Record<string, number | null>} */
  const read = () => JSON.parse(readFileSync(file, "utf8"));
  const folder = addFolder(namespace, "Followed");
  const meters = new Map(Object.keys(read()).map((tag) => [tag, addVariable(folder, tag, DataType.Double, 0)]));
  const scan = () => {
    for (const [tag, value] of Object.entries(read())) {
      const status = value === null ? StatusCodes.BadSensorFailure : StatusCodes.Good;
      meters.get(tag)?.setValueFromSource({ dataType: DataType.Double, value: value ?? 0 }, status);
    }
  };
  scan();
  setInterval(scan, SCAN_MS);
}

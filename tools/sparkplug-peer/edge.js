// Usage: node edge.js [--steady] [URL]. The edge node of config/gateways: a boiler that reports by exception and by
// alias, and answers rebirth requests. SIGUSR2 makes it lose a message.
import { parseArgs } from "node:util";
import mqtt from "mqtt";
import { decode, encode } from "./codec.js";

/** @typedef {import("./codec.js").Metric} Metric */

const REBIRTH = "Node Control/Rebirth";
const METERS = [
  { name: "Flows/FI101.PV", flow: 42, sigma: 0.5 },
  { name: "Flows/FI102.PV", flow: 25, sigma: 0.3 },
  { name: "Flows/FI103.PV", flow: 15, sigma: 0.2 },
  { name: "Flows/FI104.PV", flow: 2, sigma: 0.05 },
];

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { steady: { type: "boolean", default: false } },
});

/** @type {Metric} */
const bdSeq = { name: "bdSeq", type: "Int64", value: 0 };
const client = await mqtt.connectAsync(positionals[0] ?? "mqtt://127.0.0.1:1883", {
  reconnectPeriod: 0,
  will: { topic: topic("NDEATH"), payload: encode({ metrics: [bdSeq] }), qos: 1 },
});
let seq = 0;
let seed = 1;

/** @param {string} verb */
function topic(verb) {
  return `spBv1.0/Plant/${verb}/Edge1${verb.startsWith("D") ? "/Boiler" : ""}`;
}

/** @param {string} verb @param {Metric[]} metrics */
function send(verb, metrics) {
  client.publish(topic(verb), encode({ seq: seq++ % 256, metrics }));
}

/** Seeded, with a standard deviation of 1. */
function noise() {
  seed = (seed * 48271) % 2147483647;
  return flags.steady ? 0 : Math.sqrt(12) * (seed / 2147483647 - 0.5);
}

/** @returns {Metric[]} */
function readings() {
  return METERS.map(({ flow, sigma }, alias) => (
    { alias, type: "Float", value: flow + sigma * noise(), timestamp: Date.now() }));
}

function beBorn() {
  seq = 0;
  send("NBIRTH", [bdSeq, { name: REBIRTH, type: "Boolean", value: false }]);
  send("DBIRTH", readings().map((metric, k) => ({ ...metric, name: METERS[k].name })));
  console.log("born");
}

client.on("message", (_, bytes) => {
  const { seq: numbered, metrics } = decode(bytes);
  if (numbered === undefined && metrics?.some(({ name, value }) => name === REBIRTH && value === true)) {
    beBorn();
  }
});
process.on("SIGUSR2", () => {
  seq++;
  send("DDATA", readings());
});

await client.subscribeAsync(topic("NCMD"), { qos: 1 });
beBorn();
if (!flags.steady) {
  setInterval(() => send("DDATA", readings()), 1000);
}

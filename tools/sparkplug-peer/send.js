// Usage: node send.js URL FILE. Publishes, in order, the messages of a JSON list of { topic, seq, metrics }.
import { readFileSync } from "node:fs";
import mqtt from "mqtt";
import { encode } from "./codec.js";

const [url, file] = process.argv.slice(2);
if (file === undefined) {
  console.error("usage: node send.js URL FILE");
  process.exit(2);
}

const client = await mqtt.connectAsync(url, { reconnectPeriod: 0 });
for (const { topic, ...payload } of JSON.parse(readFileSync(file, "utf8"))) {
  await client.publishAsync(topic, encode(payload), { qos: 1 });
}
await client.endAsync();

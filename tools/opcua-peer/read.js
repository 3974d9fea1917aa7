// Usage: node read.js [--watch] URL NODE... Prints the nodes' values as a line of JSON, with node-opcua's own client.
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath, URL } from "node:url";
import { parseArgs } from "node:util";
import { DataType, OPCUACertificateManager, OPCUAClient } from "node-opcua";

const WATCH_MS = 100;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    watch: { type: "boolean", default: false },
    state: { type: "string", default: fileURLToPath(new URL("state", import.meta.url)) },
  },
});
const [url, ...nodes] = positionals;
if (nodes.length === 0) {
  console.error("usage: node read.js [--watch] [--state FOLDER] URL NODE...");
  process.exit(2);
}

const client = OPCUAClient.create({
  connectionStrategy: { maxRetry: 0 },
  clientCertificateManager: new OPCUACertificateManager({ rootFolder: join(flags.state, "reader") }),
});
await client.withSessionAsync(url, async (session) => {
  do {
    // In one call, so that a line is of one moment.
    const answers = await session.read(nodes.map((nodeId) => ({ nodeId })));
    const line = answers.map(({ value, statusCode }) => ({
      value: value.value,
      type: DataType[value.dataType],
      status: statusCode.name,
    }));
    console.log(JSON.stringify(line));
  } while (await setTimeout(WATCH_MS, flags.watch));
});

// The certificate manager would go on watching its folders.
process.exit(0);

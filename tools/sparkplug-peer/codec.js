// Sparkplug B's wire format, by the Eclipse Tahu library.
import { Buffer } from "node:buffer";
import { decodePayload, encodePayload } from "sparkplug-payload/lib/sparkplugbpayload.js";

/** @typedef {import("sparkplug-payload/lib/sparkplugbpayload.js").UMetric} Metric */

export const decode = decodePayload;

/** @param {Parameters<typeof encodePayload>[0]} payload */
export function encode(payload) {
  return Buffer.from(encodePayload({ timestamp: Date.now(), ...payload }));
}

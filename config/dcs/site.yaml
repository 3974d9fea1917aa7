# A boiler read over OPC UA, with results to MQTT and back to the server. In two terminals, with the same
# DCS_PASSWORD in both:
#
#   npm ci --prefix tools/opcua-peer && node tools/opcua-peer/server.js
#   recond run config/dcs/site.yaml
#
# The first run refuses the server's certificate, and says how to trust it. docs/opc-ua.md has all the keys; the
# optional ones here are at their defaults.
connections:
  dcs:
    opcua: opc.tcp://127.0.0.1:4840
    user: recond
    password: "${DCS_PASSWORD}"
    # security: Basic256Sha256
    # mode: SignAndEncrypt
  broker: { mqtt: "mqtt://127.0.0.1:1883", embedded: true }

units:
  - model: model.yaml
    inputs:
      - { from: dcs, node: "nsu=urn:recond:plant;s={tag}" }
    write:                      # remove this, and recond only reads
      to: dcs
      values:
        feed: { node: "nsu=urn:recond:plant;s=FI101.REC", min: 0, max: 60 }
        turbine: { node: "nsu=urn:recond:plant;s=FI102.REC", min: 0, max: 40 }
        process: { node: "nsu=urn:recond:plant;s=FI103.REC", min: 0, max: 30 }
      valid: nsu=urn:recond:plant;s=REC.VALID
      heartbeat: nsu=urn:recond:plant;s=REC.HEARTBEAT

publish: { to: broker }

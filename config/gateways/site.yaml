# One boiler model, fed three ways. The first unit has a sender to try it with; in two terminals:
#
#   recond run config/gateways/site.yaml
#   npm ci --prefix tools/sparkplug-peer && node tools/sparkplug-peer/edge.js
#
# docs/gateways.md has all the formats.
connections:
  broker: { mqtt: "mqtt://127.0.0.1:1883", embedded: true }

units:
  - model: ../dcs/model.yaml
    name: by-sparkplug
    inputs:
      - from: broker
        format: sparkplug
        topic: spBv1.0/Plant/DDATA/Edge1/Boiler
        name: Flows/{tag}
        rebirth: true           # remove this, and recond sends nothing to the node

  - model: ../dcs/model.yaml
    name: by-kepware
    inputs:
      - { from: broker, format: kepware, topic: iotgateway, name: "Unit1.PLC.{tag}", by-exception: true }

  # {"sent": 1767225600, "points": [{"tag": "FI101.PV", "pv": 41.7, "state": "NORMAL"}]}
  - model: ../dcs/model.yaml
    name: by-paths
    inputs:
      - from: broker
        topic: plant/boiler
        format:
          records: points[*]
          name: tag
          value: pv
          time: $.sent
          quality: state
          good: [NORMAL]

publish: { to: broker }

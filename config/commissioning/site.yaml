connections:
  broker: { mqtt: "mqtt://127.0.0.1:1883", embedded: true }
units:
  - model: model.yaml
    inputs:
      - { from: broker, topic: "plant/boiler/{tag}" }
publish: { to: broker }

# yaml-language-server: $schema=site.schema.json
# Where readings come from and where results go. This one runs as it is, in two terminals:
#
#   recond run site.yaml
#   recond simulate model.yaml --broker mqtt://127.0.0.1:1883 --fault bias:turbine=8@60-120
#
# `recond check site.yaml --connect` tries every connection and tag.
connections:
  broker:
    mqtt: mqtt://127.0.0.1:1883
    embedded: true              # remove this to use a broker that is already there
  # dcs: { opcua: "opc.tcp://dcs1:4840", user: recond, password: "${DCS_PASSWORD}" }

units:
  - model: model.yaml
    inputs:
      - { from: broker, topic: "plant/boiler/{tag}" }
      # - { from: dcs, node: "ns=2;s={tag}" }

publish: { to: broker }

console: { listen: "http://127.0.0.1:8080" }

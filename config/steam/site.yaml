# The steam network, on a broker inside the daemon. In two terminals:
#
#   recond run config/steam/site.yaml
#   recond simulate config/steam/model.yaml --broker mqtt://127.0.0.1:1883 --fault bias:F13=8@30-90
#
# Optional keys are shown at their defaults. docs/site-file.md has them all.
connections:
  broker:
    mqtt: mqtt://127.0.0.1:1883
    embedded: true              # remove this to use a broker that is already there
    # version: 5

units:
  - model: model.yaml
    inputs:
      - from: broker
        topic: plant/steam/{tag}
        # stale-after: 5s
        # by-exception: false

publish:
  to: broker
  # prefix: recond

console: { listen: "http://127.0.0.1:8080" }

# yaml-language-server: $schema=model.schema.json
# One unit: its meters, and the balances that they must obey. A running daemon takes up edits by itself.
# `recond check model.yaml` says what the meters can tell, and `recond calibrate` finds each sigma from history.
name: boiler
cycle: 1s

variables:
  feed:     { tag: FI101, unit: t/h, nominal: 42, sigma: 0.5, description: Feed water }
  blowdown: { tag: FI102, unit: t/h, nominal: 2, sigma: 0.05, description: Continuous blowdown }
  steam:    { tag: FI103, unit: t/h, nominal: 40, sigma: 1%, description: Steam to the header }
  turbine:  { tag: FI104, unit: t/h, nominal: 25, sigma: 1%, description: Steam to the turbine }
  process:  { tag: FI105, unit: t/h, nominal: 15, sigma: 1%, description: Steam to the process }
  exhaust:  { tag: FI106, unit: t/h, nominal: 25, sigma: 1%, description: Turbine exhaust }

nodes:
  drum:    { in: [feed], out: [steam, blowdown] }
  header:  { in: [steam], out: [turbine, process] }
  machine: { in: [turbine], out: [exhaust] }

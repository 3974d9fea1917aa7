# The boiler that tools/opcua-peer simulates.
name: boiler
horizon: 5
variables:
  feed: { sigma: 0.5, nominal: 42, unit: t/h, min: 0, tag: FI101.PV, description: Feed water }
  turbine: { sigma: 0.3, nominal: 25, unit: t/h, min: 0, tag: FI102.PV, description: Steam to the turbine }
  process: { sigma: 0.2, nominal: 15, unit: t/h, min: 0, tag: FI103.PV, description: Steam to the process }
  purge: { sigma: 0.05, nominal: 2, unit: t/h, min: 0, tag: FI104.PV, description: Blowdown }
nodes:
  drum: { in: [feed], out: [turbine, process, purge] }

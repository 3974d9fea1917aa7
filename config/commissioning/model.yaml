# The boiler of docs/commissioning.md. export.csv is simulated: FI102 reads 3 t/h high from 09:20 to 10:50.
name: boiler
variables:
  feed:    { tag: FI101, unit: t/h, nominal: 42, sigma: 0.4 }
  steam:   { tag: FI102, unit: t/h, nominal: 30, sigma: 0.3 }
  process: { tag: FI103, unit: t/h, nominal: 11, sigma: 0.15 }
  purge:   { tag: FI104, unit: t/h, nominal: 1, sigma: 0.04, scale: 0.001, sentinels: [-9999] }
  exhaust: { tag: FI105, unit: t/h, nominal: 30, sigma: 0.35 }
nodes:
  drum:    { in: [feed], out: [steam, process, purge] }
  turbine: { in: [steam], out: [exhaust] }

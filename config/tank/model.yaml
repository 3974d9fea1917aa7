# A day tank between a blender and two users. It fills and empties, so its level's slope is part of its balance.
#
#   recond simulate config/tank/model.yaml --cycles 8000 --leak tank=8@7000 -o readings.csv
#   recond replay config/tank/model.yaml readings.csv
name: tank-farm
cycle: 10s
variables:
  crude:    { sigma: 0.6, unit: t/h, nominal: 60, min: 0 }
  diluent:  { sigma: 0.3, unit: t/h, nominal: 20, min: 0 }
  blend:    { sigma: 0.8, unit: t/h, nominal: 80, min: 0 }
  draw:     { sigma: 0.7, unit: t/h, nominal: 70, min: 0 }
  furnace:  { sigma: 0.5, unit: t/h, nominal: 45, min: 0 }
  boiler:   { sigma: 0.3, unit: t/h, nominal: 25, min: 0 }
  level:    { sigma: 0.01, unit: "%", nominal: 30, range: [0, 100], description: Radar gauge of the day tank }
nodes:
  blender: { in: [crude, diluent], out: [blend] }
  tank:    { in: [blend], out: [draw], inventory: { level: level, capacity: 1.5, over: 200s } }
  header:  { in: [draw], out: [furnace, boiler] }

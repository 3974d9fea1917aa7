# The stirred tank heater of Thornhill, Patwardhan and Shah (2008). Cold and hot water are mixed, heated by a steam
# coil, and drained through a long pipe. The nominal values are the paper's first operating point.
name: heater
method: ekf

inputs:
  u_cw: { unit: mA, nominal: 12.955398, delay: 1s, description: Cold water valve command }
  u_st: { unit: mA, nominal: 12.567821, description: Steam valve command }
  u_hw: { unit: mA, nominal: 0, description: Hot water valve command }

states:
  V:
    description: Volume of water
    derivative: cold + hot - f_out
    unit: m3
    nominal: 3.308550e-3
    spread: 1e-3
    noise: 3e-7
    min: 1e-5
  v:
    description: Cold water valve position
    derivative: (u_cw - v)/3.8
    unit: mA
    nominal: 12.955398
    spread: 4
    noise: 0.04
  H:
    description: Enthalpy of the water
    derivative: gain*steam(u_st) + cold*rho(24)*h(24) + hot*rho(50)*h(50) - f_out*H/V
    unit: kJ
    nominal: 583.2989
    spread: 200
    noise: 0.08
    min: 0

parameters:
  gain: { nominal: 1, spread: 0.02, noise: 3e-5, min: 0, description: Steam heat as a share of the calibration }

variables:
  T: { unit: degC, nominal: 42.5165, description: Water temperature now }
equations:
  enthalpy: H/V = rho(T)*h(T)

outputs:
  level_ma: { formula: level_meter(level(V)), sigma: 0.03, unit: mA, description: Level transmitter }
  flow_ma: { formula: cw_meter(v), sigma: 0.06, unit: mA, description: Cold water flow transmitter }
  temp_ma: { formula: temp_meter(T), sigma: 0.035, delay: 8s, unit: mA, description: Outlet thermocouple }
  cold: { formula: cw_flow(v), unit: m3/s, description: Cold water flow }
  hot: { formula: hw_flow(u_hw), unit: m3/s, description: Hot water flow }
  f_out: { formula: 1e-4*(0.1013*sqrt(55 + level(V)) + 0.0237), unit: m3/s, description: Outflow }

# How simulate, study and demo run the plant. The daemon ignores it.
simulation:
  loops:
    level: { reads: level_ma, moves: flow, p: 2, i: 0.1, set-point: { steps: [12, 13], every: 450s } }
    flow: { reads: flow_ma, moves: u_cw, p: 0.5, i: 0.2, min: 4, max: 20 }
    temperature:
      reads: temp_ma
      moves: u_st
      p: 3
      i: 0.1
      min: 4
      max: 20
      set-point: { steps: [10.5, 11.7, 10.5, 9.4], every: 300s }  # 42.5, 50, 42.5 and 35 degC
  noise-columns: { cw_valve_mA: v, temperature_mA: temp_ma }

tables:
  cw_flow:  # valve mA to m3/s
    { 0: 0, 4: 0, 5: 1.9e-05, 6: 2.8e-05, 8: 4e-05, 10: 5.6e-05, 12: 7.7e-05, 14: 0.000105, 16: 0.000138,
      18: 0.000175, 20: 0.000208, 24: 0.000208 }
  cw_meter:  # valve mA to flow meter mA
    { 0: 4.34, 3: 4.335, 4: 4.335, 5: 5.71, 6: 6.32, 7: 6.925, 8: 7.5, 9: 8.075, 10: 8.87, 11: 9.78, 13: 11.94,
      15: 14.68, 18: 19.53, 21: 24.2, 24: 24.2 }
  hw_flow:  # valve mA to m3/s
    { 0: 0, 4: 0, 5: 3.07e-05, 6: 7.36e-05, 7: 0.0001129, 8: 0.0001488, 9: 0.0001787, 10: 0.0002056, 12: 0.0002391 }
  steam:  # valve mA to kJ/s
    { 0: 0, 4: 0, 7.5: 2.24, 9: 2.61, 11: 4.65, 14: 8.89, 17: 13.6, 20: 15.04, 25: 15.04 }
  level:  # m3 to cm
    { 0: 1, 0.00025: 1.6, 0.0005: 3.2, 0.00075: 4.8, 0.001: 6.5, 0.00125: 8.3, 0.0015: 10, 0.00175: 11.8, 0.002: 13.5,
      0.0025: 15.3, 0.00275: 16.9, 0.003: 18.5, 0.004: 24.9, 0.005: 31.2, 0.00525: 32.8, 0.0055: 34.3, 0.00575: 35.9,
      0.006: 37.5, 0.00625: 39.1, 0.0065: 40.7, 0.00675: 42.4, 0.007: 44, 0.00725: 45.6, 0.0075: 47.3 }
  level_meter:  # cm to mA
    { 1: 3.559, 1.6: 3.883, 3.2: 4.551, 4.8: 5.293, 6.5: 6.016, 8.3: 6.77, 10: 7.539, 11.8: 8.285, 13.5: 9.027,
      15.3: 9.797, 16.9: 10.49, 18.5: 11.17, 24.9: 13.86, 31.2: 16.54, 32.8: 17.21, 34.3: 17.88, 35.9: 18.54,
      37.5: 19.24, 39.1: 19.96, 40.7: 20.63, 42.4: 21.36, 44: 22.05, 45.6: 22.75, 47.3: 23.47 }
  temp_meter:  # degC to mA
    { 24: 7.785, 30: 8.61, 31: 8.76, 36.5: 9.59, 44.5: 10.8, 48: 11.38, 61: 13.52, 65: 14.2 }
  h:  # degC to kJ/kg
    { 6: 25.5, 8: 33.6, 10: 42, 12: 50.4, 15: 62.9, 20: 83.9, 25: 104.8, 30: 125.7, 34: 142.4, 38: 159.1, 42: 175.8,
      46: 192.5, 50: 209.3, 55: 230.2, 60: 251.1, 65: 272, 70: 293, 75: 313.9, 80: 334.9, 85: 355.9, 90: 376.9,
      95: 398, 100: 419.1 }
  rho:  # degC to kg/m3
    { 0: 1000, 25: 997, 50: 988, 75: 975, 100: 958 }

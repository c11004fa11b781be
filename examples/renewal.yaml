# Regions that die and are reborn hot. Aging stops at the lifetime, and the sample settles out of equilibrium, with a
# temperature that depends on the frequency. Each replica is one site of the sample.
name: renewal
seed: 8

grid:
  method: [mc, hierarchy]
  disorder:
    - {family: discrete, eps: [0.1, 1]}
    - {family: discrete, eps: [0.1, 1], lifetime: [1e2, 1e4, 1e6]}
  temperature: 0.1
  delta: 5
  start: {temperature: 1}
  system_size: 2000
  replicas: 200

observe:
  times: {from: 1, to: 1e8, per_decade: 2}
  waiting_times: [1e8]
  frequencies: {from: 1e-8, to: 1, per_decade: 3}
  tables: [series, spectra]

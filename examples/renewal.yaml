# Regions that die and are reborn. Aging stops at the lifetime, and the sample settles out of equilibrium, with a
# temperature that depends on the frequency. Each replica is one site of the sample.
name: renewal
seed: 8

grid:
  # Regions that are born hot, beside ones that live for ever.
  - method: [mc, hierarchy]
    disorder:
      - {family: discrete, eps: [0.1, 1]}
      - &renewing {family: discrete, eps: [0.1, 1], lifetime: [1e2, 1e3, 1e4]}
    temperature: 0.1
    delta: 5
    start: {temperature: 1}
    system_size: 2000
    replicas: 400

  # Born in equilibrium, they keep its energy. But deaths decorrelate them, and slow modes look hot.
  - method: hierarchy
    disorder: *renewing
    temperature: 0.25
    delta: 5
    start: equilibrium
    replicas: 4

observe:
  times: {from: 1, to: 1e6, per_decade: 3}
  waiting_times: [1e6]
  frequencies: {from: 1e-6, to: 1, per_decade: 3}
  tables: [series, spectra]

seed: 11
grid:
  - {method: [mc, hierarchy], disorder: {family: gamma, shape: 2, scale: 0.5, spread: 0.2}, temperature: 0, system_size: 20, replicas: 2, until: 10}
  - {disorder: {family: discrete, eps: [0.1, 1]}, temperature: 0.3, delta: 5, system_size: 500}
observe:
  times: [1, 10, 2e6]
  waiting_times: [1, 100]
  frequencies: [0.1]
  field: 0.02
  bins: 2
  tables: [series, modes, twotime, twotime_modes, spectra, spectra_modes, fluctuations]

seed: 3
grid:
  method: hierarchy
  disorder: [{family: discrete, eps: [0.1, 1], spread: 1}, {family: gamma, shape: 3, scale: 0.3, spread: 0.5}, {family: ladder, low: 0.01, high: 1, count: 100, spread: 0.5}]
  temperature: 0.05
  replicas: 12
observe: {times: [10, 300, 1e4, 1e6], waiting_times: [10, 1e4], frequencies: [0], tables: [twotime, spectra]}

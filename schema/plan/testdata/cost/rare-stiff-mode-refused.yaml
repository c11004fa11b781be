seed: 1
grid:
  disorder: {family: discrete, eps: [0.01, 1], weights: [0.96, 0.04]}
  temperature: 0.0001
  system_size: 10000
observe: {times: [1e18], tables: [series]}

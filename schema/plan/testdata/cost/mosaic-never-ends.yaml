seed: 1
grid:
  disorder: {family: constant, eps: 1, spread: 0.5}
  temperature: 0.004
  system_size: 1000
  replicas: 100
observe: {times: {from: 1, to: 1e12, per_decade: 1}, tables: [series]}

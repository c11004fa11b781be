seed: 1
grid:
  disorder: {family: constant, eps: 1}
  temperature: [0.01, 0.003, 0.001]
  start: equilibrium
  system_size: [100, 1000]
  replicas: 100
observe: {times: [0], tables: [series]}

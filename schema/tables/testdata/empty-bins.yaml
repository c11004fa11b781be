seed: 1
grid:
  disorder: {family: uniform, low: 0.5, high: 1.5}
  temperature: 1
  start: equilibrium
  system_size: [4, 10, 30]
  replicas: 2000
observe: {times: [1], waiting_times: [0]}

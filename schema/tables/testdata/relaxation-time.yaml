seed: 1
grid:
  method: [mc, hierarchy]
  disorder: {family: constant, eps: 1}
  temperature: 1
  start: equilibrium
  system_size: [100, 1000]
  replicas: 400
observe: {times: [0.1, 1, 2, 4, 6, 8, 10, 12], waiting_times: [0]}

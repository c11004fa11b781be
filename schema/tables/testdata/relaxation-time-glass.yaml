seed: 1
grid:
  method: [mc, hierarchy]
  disorder: {family: discrete, eps: [0.1, 1]}
  temperature: 0
  system_size: [30, 100, 1000]
  replicas: 400
observe: {times: [1.1e12, 2e12, 1e13, 1e15], waiting_times: [1e12]}

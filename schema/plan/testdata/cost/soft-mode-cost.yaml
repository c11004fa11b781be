seed: 1
grid:
  disorder: {family: discrete, eps: [0.0001, 1]}
  temperature: 0
  start: {temperature: 1}
  system_size: 1e5
observe: {times: [1e30], tables: [series]}

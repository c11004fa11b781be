grid:
  disorder: {family: constant, eps: 1}
  temperature: 0
  system_size: 100
  replicas: 16
observe: {times: [1, 1000]}

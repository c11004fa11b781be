# How Monte Carlo approaches the hierarchy: the energy differs by a term in 1/N, which grows as the glass ages.
# The report extrapolates to N = infinity, and compares that with the exact value.
name: finite-size
seed: 3

grid:
  method: [mc, hierarchy]
  disorder: {family: discrete, eps: [0.1, 1]}
  temperature: 0
  system_size: [400, 600, 1000, 2000, 5000]
  replicas: 500

observe:
  times: {from: 1, to: 1e20, per_decade: 1}
  tables: [series]

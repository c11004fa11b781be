name: format2
seed: 2
grid:
  - {disorder: {family: constant, eps: 1}, temperature: 1, system_size: 10, start: equilibrium, precision: 0.06, replicas: 16, until: 1}
  - {method: [mc, hierarchy], disorder: {family: discrete, eps: [0.1, 1], spread: 0.3, lifetime: 5}, temperature: 0.1, system_size: 20, replicas: 3, until: 10}
  - {disorder: {family: discrete, eps: [0.1, 1]}, temperature: 1, system_size: 100, replicas: 2}
observe: {times: [1, 10, 1e9], steps: 4, tables: [series]}

# Kovacs's memory effect. Quench below T = 0.2, wait until the energy is that of equilibrium at 0.2, and put the bath
# there. The energy does not stay: it rises and returns, the more the colder the quench. A single eps has no memory.
name: kovacs
seed: 7

grid:
  method: [mc, hierarchy]
  disorder:
    - {family: discrete, eps: [0.1, 1]}
    - {family: constant, eps: 0.55}
  delta: 5
  start: {temperature: 1}
  history:
    - {temperature: [0, 0.15], until_fictive: 0.2}
  temperature: 0.2
  system_size: 1e5
  replicas: 64

observe:
  times: {from: 10, to: 5e4, per_decade: 7}
  steps: 20
  tables: [series]

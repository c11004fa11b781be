# The Arrhenius law: in equilibrium the friction and the relaxation time grow as exp(K delta^2 <eps> / 8T).
# A finite system crosses the barrier more easily, and falls below the law as the bath cools.
name: arrhenius
seed: 4

grid:
  method: [mc, hierarchy]
  disorder: {family: discrete, eps: [0.1, 1]}
  temperature: [0.04, 0.05, 0.0625, 0.08, 0.1, 0.15, 0.25, 0.5]
  delta: [3, 4, 5]
  start: equilibrium
  system_size: [400, 4000]
  replicas: 200

observe:
  # The acceptance is measured by probing, so the system need hardly move.
  times: [0.1, 1, 10]
  tables: [series]

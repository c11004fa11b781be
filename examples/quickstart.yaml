# Two kinds of disorder, quenched to T = 0 and to a warm bath: Monte Carlo at two sizes beside the exact solution.
#   quench run examples/quickstart.yaml
#   quench report results/quickstart --out report
name: quickstart
seed: 1

grid:
  # At T = 0 the system ages for ever, and the sampler skips the moves that would be rejected.
  - method: [mc, hierarchy]
    disorder: &disorders
      - {family: discrete, eps: [0.1, 1]}
      - {family: gamma, shape: 2, scale: 0.25, levels: 8}
    temperature: 0
    system_size: [500, 2000]
    delta: 5
    replicas: 32

  # In a bath it reaches equilibrium and keeps moving, so these points stop sooner.
  - method: [mc, hierarchy]
    disorder: *disorders
    temperature: 0.4
    system_size: [500, 2000]
    delta: 5
    replicas: 32
    until: 1e4

observe:
  times: {from: 0.1, to: 1e12, per_decade: 5}
  waiting_times: [10, 1000]

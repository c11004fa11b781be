# Cool a liquid into a glass, and heat it again at the same rate. The slower the cooling, the colder the glass;
# on heating, the heat capacity overshoots as it melts.
name: cooling
seed: 6

grid:
  - method: hierarchy
    disorder: &binary {family: discrete, eps: [0.1, 1]}
    delta: 5
    start: {temperature: 0.5}
    history:
      - {ramp_to: 0.02, rate: &rates [1e-10, 1e-8, 1e-6, 1e-5, 1e-4]}
      - {ramp_to: 0.5, rate: *rates}
    zip: &together [history.0.rate, history.1.rate]

  # Monte Carlo's cost follows the accepted moves, and so the time that is spent in the liquid.
  - method: mc
    disorder: *binary
    delta: 5
    start: {temperature: 0.5}
    history:
      - {ramp_to: 0.02, rate: &quick [1e-5, 1e-4]}
      - {ramp_to: 0.5, rate: *quick}
    zip: *together
    system_size: 8000
    replicas: 64

observe:
  steps: 80

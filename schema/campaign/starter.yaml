# A quench campaign: a sweep of the disordered oscillator model.
#   quench plan FILE    says what it would cost
#   quench run FILE     runs what is missing, into results/NAME
# To extend it, add values or replicas and run it again. For an editor's checks, "quench schema" prints a JSON Schema.

# name: cooling             # default: this file's name
seed: 1

# The points are the product of these axes. Any number may be a list, [1, 2], or a range: {from: 1, to: 100} with
# one of step, count and per_decade. A list of grids is their union.
grid:
  method: [mc, hierarchy]   # Monte Carlo at finite N, and the exact solution at N = infinity; also adiabatic
  disorder:                 # g(eps), the distribution of spring constants
    - {family: discrete, eps: [0.1, 1], weights: [0.2, 0.8]}
    - {family: gamma, shape: 2, scale: 0.5, levels: 8}    # levels: 8 values of equal weight
  temperature: [0, 0.05]
  system_size: 400          # N, for mc
  delta: 5                  # the size of a move
  replicas: 20              # independent runs of each mc point
  # precision: 0.01         # add replicas until the energy's error is 1% of its mean
  # stiffness: 1            # K
  # start: {amplitude: 1}   # or {temperature: 2}, or equilibrium
  # history:                # stages before t = 0
  #   - {temperature: 1, ramp_to: 0.1, rate: 1e-3}
  #   - {duration: 100}
  # sampler: auto           # or direct, grouped, skipping
  # until: 1e3              # these points skip later times
  # zip: [system_size, replicas]    # pair two lists instead of crossing them
  # exclude:                # drop the combinations that match every key of an entry
  #   - {temperature: 0.05, disorder.family: gamma}

# What to record. One unit of time is N moves. Changing this, or the seed, needs a new store.
observe:
  times: {from: 0.1, to: 1e6, per_decade: 4}
  # waiting_times: [10, 1000]       # two-time correlations and responses
  # frequencies: [0.001, 0.1]       # spectra, at N = infinity
  # field: 0.05                     # for Monte Carlo's susceptibility; needs waiting_times
  # bins: 16                        # modes reported for a continuous family
  # steps: 100                      # rows for each stage of a history
  # tables: [series, modes]         # default: these, and what the keys above call for

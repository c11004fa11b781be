# The eight data figures of Garriga and Ritort, "Mode-Dependent Nonequilibrium Temperature in Aging Systems"
# (arXiv cond-mat/0509517). docs/report.md says which figure of the report is which.
# The paper states neither K nor its starts. K = 1, amplitude 1 and delta = 5 show all that its captions describe.
name: paper
seed: 2005

grid:
  # Energy and acceptance. The paper gives the Gaussian's mean alone.
  - method: hierarchy
    disorder: {family: gaussian, mean: 5, sd: 1}
    temperature: 0
    delta: 5

  - method: [mc, hierarchy]
    disorder:
      # The threshold, the FD plot, and the effective temperatures of the whole and across the modes.
      - {family: ladder, low: 0.01, high: 1, count: 100}
      # The energies of two modes.
      - {family: discrete, eps: [0.1, 1]}
      # The effective temperatures of two modes.
      - {family: discrete, eps: [0.1, 1], weights: [0.2, 0.8]}
    temperature: 0
    delta: 5
    system_size: 10000
    replicas: 128

observe:
  times: {from: 0.1, to: 1e10, per_decade: 10}
  waiting_times: [10, 100, 1e3, 1e4, 1e6]
  frequencies: {from: 1e-9, to: 1, per_decade: 4}
  field: 0.018
  tables: [series, modes, twotime, spectra, fluctuations]

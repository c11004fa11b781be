seed: 12
define:
  - &levels {family: gamma, shape: 2, scale: 0.5, levels: 3}
  - &warm {temperature: 0.3, delta: 5, start: {temperature: 1}, until: 1000}
observe:
  times: [1, 100, 1000, 1200, 1e12]
  waiting_times: [1, 100]
  frequencies: [0.01]
  field: 0.02
  bins: 2
grid:
  - {<<: *warm, disorder: {family: exponential, mean: 1}, system_size: 3, replicas: 4}
  - {<<: *warm, sampler: direct, disorder: {family: lognormal, median: 1, sigma: 0.5}, system_size: 220}
  - {<<: *warm, sampler: grouped, disorder: *levels, system_size: 900}
  - {<<: *warm, sampler: skipping, disorder: {family: discrete, eps: [0.1, 1], spread: 0.1}, system_size: 6000, delta: 3}
  - {<<: *warm, sampler: auto, disorder: *levels, delta: 1, system_size: 600}
  - {sampler: auto, disorder: *levels, temperature: 0, delta: 5, system_size: 3e5}

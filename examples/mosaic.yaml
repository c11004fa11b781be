# A glass as a mosaic of independent regions. With spread, each replica is a region whose spring constants are all
# scaled by its own random factor. At T = 0 the regions differ in temperature; in a bath, in pace as well.
name: mosaic
seed: 5

grid:
  method: hierarchy
  disorder: {family: discrete, eps: [0.1, 1], spread: 0.3}
  temperature: [0, 0.1, 0.15, 0.25]
  delta: 5
  replicas: 400

observe:
  times: {from: 1, to: 1e10, per_decade: 2}
  waiting_times: [100, 1e4, 1e6]
  frequencies: {from: 1e-8, to: 1, per_decade: 3}
  tables: [series, spectra]

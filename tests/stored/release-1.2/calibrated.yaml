# Calibrated by bbn-sr.
format: 1
title: Five-phase life cycle of safety software, calibrated
extends: sdlc
notice: 'About the calibration: Its factor is under 1 on average. Quote no result without the uncalibrated one, which has density_factor = 1.'
nodes:
  density_factor:
    title: Factor on every defect density
    support: positive
    table: {histogram: {edges: [0.0, 0.192, 0.2193, 0.2479, 0.2774, 0.3078, 0.3394, 0.3725, 0.4081, 0.4471, 0.4904, 0.5389, 0.5931, 0.6531, 0.7183, 0.7883, 0.8623, 0.9406, 1.023, 1.123, 1.232, 1.352, 1.484, 1.628, 1.787, 1.961, 2.151, 2.361, 2.591, 2.843, 3.12, 3.423, 3.757, 4.122, 4.524, 4.964, 5.447, 5.977, 6.559, 7.198, 7.898, 8.667], weights: [0.002473, 0.001687, 0.002829, 0.004731, 0.00787, 0.01298, 0.02111, 0.03356, 0.05147, 0.07473, 0.1003, 0.1214, 0.1297, 0.1214, 0.1003, 0.07473, 0.05147, 0.03356, 0.02314, 0.0135, 0.007555, 0.004215, 0.002333, 0.001288, 0.0007216, 0.0004042, 0.000227, 0.0001287, 7.258e-05, 4.107e-05, 2.334e-05, 1.315e-05, 7.455e-06, 4.229e-06, 2.374e-06, 1.346e-06, 7.612e-07, 4.27e-07, 2.419e-07, 1.364e-07, 7.667e-08]}}
  requirements.defects_introduced: {poisson: {mean: density_factor * function_points * requirements.defect_density}}
  design.defects_introduced: {poisson: {mean: density_factor * function_points * design.defect_density}}
  implementation.defects_introduced: {poisson: {mean: density_factor * function_points * implementation.defect_density}}
  test.defects_introduced: {poisson: {mean: density_factor * function_points * test.defect_density}}
  installation.defects_introduced: {poisson: {mean: density_factor * function_points * installation.defect_density}}
calibration:
  portfolio: portfolio.csv
  sha256: 9a85fdceee99329a26ceebbb07f76f0bb65c4d18ab04a02673ac971cb4812b88
  predicted: test.defects_found
  projects: [P0, P1, P2, P3, P4, P5, P6, P7, P8, P9, P10, P11, P12, P13, P14, P15]
  learned_on: {function_points: 56702bab, complexity: 20889c36, requirements.development.quality: '48724136', requirements.vv.quality: 90ec4f90, requirements.defect_density: a3e14c8c, requirements.defects_introduced: e2312e32, requirements.detection_current: '93055401', requirements.found_current: 1443cc37, requirements.defects_found: b2e715d6, requirements.defects_remaining: 929a0cd5, design.development.quality: f83b13f1, design.vv.quality: e063091d, design.defect_density: 91990ab1, design.defects_introduced: 49c25676, design.detection_current: d9ec3435, design.found_current: a6107365, design.defects_found: 2c328eda, design.defects_remaining: 0bf9711c, design.detection_previous: b6bb4cc1, design.found_previous: 2c64b40f, implementation.development.quality: 9abd2361, implementation.vv.quality: 43b5015b, implementation.defect_density: b31a4a2a, implementation.defects_introduced: 553e34df, implementation.detection_current: 3f433c03, implementation.found_current: f19d0422, implementation.defects_found: 85b76bb5, implementation.defects_remaining: b88c5c01, implementation.detection_previous: 1abf61ad, implementation.found_previous: 5b7de6e1, test.development.quality: 9a51830c, test.vv.quality: e6186f9b, test.defect_density: 169ebc34, test.defects_introduced: '36021889', test.detection_current: 7fa247d7, test.found_current: ade4a157, test.defects_found: fee8ef73, test.detection_previous: 3a09bd6a, test.found_previous: 9ad0f7ea}

design: efftox-lenalidomide
scenarios: lenalidomide
sample_sizes: [3, 1, 0.5]
trials: 2000

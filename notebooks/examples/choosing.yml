scenarios_per_shape: 50
patients: 60

notebook: ../notebooks/fig3_local_case_ii.ipynb
grid:
  T: [10, 15, 25]
  kappa: [0.3, 0.5, 0.7]
fixed:
  noise_levels: [0.01]
  caption_alphas: [1.0e-5]
plot: [visited_error_rule_1, box_error_rule_1]

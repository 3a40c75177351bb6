# The exact solver, which searches and proves at once. Beyond tiny instances it needs a time_limit.
_target_: hckm_experiments.methods.Exact
gap: 1.0e-4

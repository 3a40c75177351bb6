# The control with neither subroutine: k-means++, then the refinement that the group refine chooses.
_target_: hckm_experiments.baselines.KMeansPPRefine
refine: ${refine}

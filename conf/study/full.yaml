# The committed study. In a checkout it rewrites results/ and paper_figures/.
parts:
  - looseness
  - worst_cases
  - powers
  - pairs
  - sites
  - large_k
  - factors
  - scaling
  - capacity
  - unequal_limits
  - planted_limits
  - demands
  - many_clusters
  - embeddings
  - proofs
  - medians
  - comparison
  - illustration

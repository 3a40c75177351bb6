# The committed study. In a checkout it rewrites results/ and paper_figures/.
parts:
  - pairs
  - looseness
  - worst_cases
  - powers
  - factors
  - scaling
  - capacity
  - unequal_limits
  - many_clusters
  - demands
  - embeddings
  - comparison
  - illustration

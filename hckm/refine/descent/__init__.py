"""Lloyd's steps in compiled code, on the dense flow. They use the centroid's algebra inline."""

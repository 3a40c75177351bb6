"""What follows the paper's last step. No refinement raises the cost, so the guarantee survives it."""

from collections.abc import Callable

from .chains.refinement import Chains
from .lloyd import Lloyd, lloyd_from
from .metropolis.refinement import Metropolis
from .minibatch.refinement import MiniBatch
from .protocol import Clustering, NoRefinement, Refinement
from .relocation.refinement import Relocation
from .search import SEARCHES, Auto, Search

BUILTINS: dict[str, Callable[[], Refinement]] = {
    "none": NoRefinement,
    "lloyd": Lloyd,
    "search": Search,
    "auto": Auto,
    **SEARCHES,
}

__all__ = ["BUILTINS", "Auto", "Clustering", "Lloyd", "NoRefinement", "Refinement", "Search", "lloyd_from"]
__all__ += ["Chains", "Metropolis", "MiniBatch", "Relocation"]

"""What a run runs: Algorithm 1 in some configuration, a baseline, or a user's own method."""

from .algorithm1 import Algorithm1, paper
from .exact import Exact
from .protocol import Answer, Method, Unavailable

__all__ = ["Algorithm1", "Answer", "Exact", "Method", "Unavailable", "paper"]

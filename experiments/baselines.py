"""The import path by which configs and records name the baselines."""

from .methods.baselines import FaissBalanced, KMeansConstrained, KMeansPPLloyd, KMeansPPRefine, SklearnKMeans

__all__ = ["FaissBalanced", "KMeansConstrained", "KMeansPPLloyd", "KMeansPPRefine", "SklearnKMeans"]

"""Vertex Cover and Clique to HRLQ, with witnesses both ways."""

from hrlq_sat.reductions.clique import clique_reduction
from hrlq_sat.reductions.graph import CLIQUE, VERTEX_COVER, Graph, GraphProblem
from hrlq_sat.reductions.reduction import Reduction
from hrlq_sat.reductions.vertex_cover import vertex_cover_reduction

__all__ = [
    "CLIQUE",
    "VERTEX_COVER",
    "Graph",
    "GraphProblem",
    "Reduction",
    "clique_reduction",
    "vertex_cover_reduction",
]

"""Vertex Cover and Clique to HRLQ, with witnesses both ways."""

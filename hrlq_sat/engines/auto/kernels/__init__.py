"""The hot loops. Every function here is plain Python that numba compiles (see `native`).

Compiled, an array is a bare pointer: no `len`, no slices, no negative indices, no allocation.
"""

"""Exact fault tree probabilities: `logic` states the trees and `diagram` solves them.

Nothing is imported here, so that stating a tree does not load numba.
"""

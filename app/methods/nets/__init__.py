"""Stochastic Petri nets with predicates and assertions, simulated history by history."""

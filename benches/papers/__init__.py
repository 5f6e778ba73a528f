"""Reruns of the experiments in the papers whose methods moors offers."""

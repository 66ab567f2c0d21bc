"""Superconducting chips: thickness, placement and routing."""

"""Neutral-atom arrays: from a block-wise schedule to moves."""

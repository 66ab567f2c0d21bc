"""The search for lifted product codes that meet targets."""

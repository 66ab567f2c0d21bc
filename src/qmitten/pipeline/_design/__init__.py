"""The design run: from targets to a processor, and a verdict on each target."""

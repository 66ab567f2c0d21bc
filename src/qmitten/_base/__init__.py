"""What every layer shares: errors, files and threads. Nothing here is public."""

"""Speed and memory measurements. Nothing here is a test."""

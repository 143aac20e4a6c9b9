"""Opens what came from outside, in a process of its own and within a budget."""

"""The paper's theorems measured, its adversaries, and the search for counterexamples."""

"""The C interface, its build, the calls between C and Python, and the shared types."""

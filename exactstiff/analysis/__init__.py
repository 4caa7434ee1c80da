"""The stiffness method as a graph of named steps."""

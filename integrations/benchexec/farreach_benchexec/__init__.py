"""BenchExec support for Farreach."""

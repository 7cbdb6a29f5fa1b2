"""A case as the arrays that kernels work on."""

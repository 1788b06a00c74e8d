"""Runs audits: under a clock, many at once, and only where something has changed."""

TIMEOUT = 60
"""Seconds for each claim, and for each other step."""

PART_TIMEOUT = 20
"""Seconds for each part of a model's analysis."""

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
"""Our matrices are small, so a pool of BLAS threads only costs time and memory."""

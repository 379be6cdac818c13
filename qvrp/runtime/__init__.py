"""What every layer stands on: errors, tolerances, stopping, threads, kernels and counts."""

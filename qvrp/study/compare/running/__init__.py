"""Where the runs are made: in processes here, or on a cluster."""

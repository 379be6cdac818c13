"""What a study consists of: settings, instances, methods and the runs that follow."""

"""The three things that a run consists of: settings, a proof, and its observation."""

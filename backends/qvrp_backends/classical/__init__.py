"""Back ends that run on this computer and imitate no device."""

EXCITATIONS = 2.0  # the flips between a warm read of an annealer and a minimum

"""Back ends that run on this computer and imitate no device."""

CLASSICAL_VARIABLES = 32  # of the models that `auto` builds for them
EXCITATIONS = 2.0  # the flips between a warm read of an annealer and a minimum

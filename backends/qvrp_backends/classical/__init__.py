"""Back ends that run on this computer and imitate no device."""

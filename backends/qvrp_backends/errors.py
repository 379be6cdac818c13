"""The errors that back ends raise on purpose. Their messages are meant for the user."""


class SpecError(ValueError):
    """The config string is wrong."""


class UnavailableError(RuntimeError):
    """The back end cannot start: a package, a token or the device is missing."""


class TooLargeError(ValueError):
    """A model has more variables than the back end takes, or cannot be embedded in it."""


class CapReachedError(RuntimeError):
    """The next job would pass the cap on jobs or device seconds, so it was not sent."""


class DeviceError(RuntimeError):
    """A job was rejected, failed or timed out."""


class Stopped(Exception):
    """The caller's ``stop`` came true. Never leaves this package."""


def missing_package(error: ImportError) -> UnavailableError:
    extra = "[ibm]" if (error.name or "").startswith("qiskit_ibm_runtime") else ""
    return UnavailableError(
        f'the package {error.name or error} is missing: run pip install "qvrp{extra}"'
    )

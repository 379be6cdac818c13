"""The token in Ocean's config file or environment."""

from dwave.cloud.config import load_config

from qvrp_backends.errors import UnavailableError

TOKEN_REMEDY = "set DWAVE_API_TOKEN or run `dwave config create`; dwave:mock needs no token"


def find_token(profile: str | None) -> str:
    """Looked up first, because without one the client would still call on the network."""
    try:
        token = load_config(profile=profile).get("token")
    except Exception as error:
        # Not the parser's own words, which may quote the token's line.
        fault = f"has no profile {profile!r}" if profile and type(error) is ValueError else None
        raise UnavailableError(
            f"Ocean's config file {fault or f'cannot be read ({type(error).__name__})'}; "
            "check it with `dwave config inspect`"
        ) from None
    if not token:
        raise UnavailableError(f"no D-Wave token: {TOKEN_REMEDY}")
    return str(token)

"""Who may come in, and how fast they may ask."""

import secrets
import time
from dataclasses import dataclass, field
from typing import Literal

from streamsep.karaoke.party.network import LOOPBACK

Role = Literal["host", "guest"]


def _new_token() -> str:
    return secrets.token_urlsafe(16)


@dataclass(frozen=True)
class Access:
    """A token is the first part of every path, so a page's relative addresses carry it along."""

    port: int
    lan: tuple[str, ...] = ()  # addresses besides the loopback one; guests are sent to the first
    host_token: str = field(default_factory=_new_token, repr=False)
    guest_token: str = field(default_factory=_new_token, repr=False)

    @property
    def stage_url(self) -> str:
        return f"http://{LOOPBACK}:{self.port}/{self.host_token}/stage"

    def remote_url(self, role: Role) -> str:
        token = self.host_token if role == "host" else self.guest_token
        return f"http://{(*self.lan, LOOPBACK)[0]}:{self.port}/{token}/"

    def role(self, token: str) -> Role | None:
        given = token.encode(errors="replace")
        if secrets.compare_digest(given, self.host_token.encode()):
            return "host"
        return "guest" if secrets.compare_digest(given, self.guest_token.encode()) else None

    def is_ours(self, host: str, origin: str | None) -> bool:
        """By these two headers. Another site's page has its own `origin`, or, if it has pointed its name at
        this computer, its own `host`.
        """
        name, _, port = host.lower().partition(":")
        is_our_host = name in ("localhost", LOOPBACK, *self.lan) and (port or "80") == str(self.port)
        return is_our_host and origin in (None, f"http://{host}")


class Allowance:
    """Lets through `burst` requests at once, and `per_s` in the long run."""

    def __init__(self, per_s: float, burst: int) -> None:
        self._per_s, self._burst = per_s, burst
        self._left, self._counted_s = float(burst), time.monotonic()

    def take(self) -> bool:
        now_s = time.monotonic()
        self._left = min(self._burst, self._left + (now_s - self._counted_s) * self._per_s)
        self._counted_s = now_s
        if self._left < 1:
            return False
        self._left -= 1
        return True

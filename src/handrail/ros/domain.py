"""A DDS domain of one's own, so that a simulated run never meets another graph on this machine."""

import random
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from handrail.errors import InputError

_DOMAINS = range(30, 101)  # above the ones that people pick, and below Linux's ephemeral ports


@contextmanager
def private_domain() -> Iterator[int]:
    """A domain that no other Handrail run holds. The lock is a name in the kernel, gone with this process."""
    for domain in random.sample(_DOMAINS, len(_DOMAINS)):
        with socket.socket(socket.AF_UNIX) as lock:
            with suppress(OSError):
                lock.bind(f"\0handrail-domain-{domain}")
            if lock.getsockname():
                yield domain
                return
    raise InputError("every DDS domain is in use; set ROS_DOMAIN_ID")

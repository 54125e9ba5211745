"""Passwords: hashed with Argon2id, and checked at a limited rate."""

import ipaddress
import math
import secrets
import threading
import unicodedata
from datetime import timedelta
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from bedside_proto.errors import InputError
from bedside_services.report import words
from bedside_services.store.postgres.database import Database
from bedside_services.store.users import accounts as users
from bedside_services.store.users import sessions
from bedside_services.store.users.accounts import User

MIN_LENGTH = 12
MAX_LENGTH = 256

WINDOW = timedelta(minutes=15)
MAX_PER_NAME_AND_ADDRESS = 5
MAX_PER_NAME = 30  # higher, so that one stranger can't lock a caregiver out
MAX_PER_ADDRESS = 100  # a care home shares one

_hasher = PasswordHasher()
_hashing = threading.Semaphore(2)  # each hash takes 64 MB


class TooManyAttempts(Exception):
    def __init__(self, wait: timedelta) -> None:
        minutes = math.ceil(wait / timedelta(minutes=1))
        super().__init__(f"Too many attempts. Try again in {words.count(minutes, 'minute')}.")
        self.wait = wait


def hash_password(password: str) -> str:
    if not MIN_LENGTH <= len(password) <= MAX_LENGTH:
        raise InputError(
            f"A password needs {MIN_LENGTH} to {MAX_LENGTH} characters. A few words will do."
        )
    with _hashing:
        return _hasher.hash(_encoded(password))


def authenticate(database: Database, login: str, password: str, address: str) -> User | None:
    """The user with this name and password. Past the limits, `TooManyAttempts` even if right."""
    login, network = users.plain_login(login), _network(address)
    limits = {
        f"address {network}": MAX_PER_ADDRESS,
        f"both {network} {login}": MAX_PER_NAME_AND_ADDRESS,
        f"name {login}": MAX_PER_NAME,
    }
    # Counted and committed before the check, so that parallel guesses can't outrun the count.
    with database.transaction() as conn:
        waits = (sessions.count_attempt(conn, key, most, WINDOW) for key, most in limits.items())
        wait = next(filter(None, waits), None)
        user = users.find_user(conn, login)
        hashed = users.password_hash(conn, user) if user else None
    if wait:
        raise TooManyAttempts(wait)
    try:
        with _hashing:
            _hasher.verify(hashed or _decoy(), _encoded(password))
    except VerificationError:
        return None
    with database.transaction() as conn:
        for key in limits:
            sessions.refund_attempt(conn, key)
    return user


@cache
def _decoy() -> str:
    """Checked in place of a missing hash, so that the time taken tells nobody who has one."""
    return _hasher.hash(secrets.token_bytes(32))


def _encoded(password: str) -> bytes:
    """Keyboards differ in how they compose an accented letter."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


def _network(address: str) -> str:
    """One home has a whole IPv6 /64, so that counts as one address."""
    try:
        parsed = ipaddress.IPv6Address(address)
    except ValueError:
        return address
    return str(parsed.ipv4_mapped or ipaddress.IPv6Network((int(parsed), 64), strict=False))

"""Passwords are kept as salted scrypt hashes, each with the cost that it was made at."""

import os

from ngqlite.catalog.model import ROOT, User

DEFAULT_ROOT_PASSWORD = "nebula"

# scrypt's N, r and p: 16 MiB of memory for each guess.
_COST = (2**14, 8, 1)
_SALT_BYTES = 16


def hash_password(password: str) -> str:
    return _hash(password, os.urandom(_SALT_BYTES), *_COST)


def check_password(user: User | None, password: str) -> bool:
    """Whether `password` is that of `user`. It takes as long if there is no such user."""
    from hmac import compare_digest

    if user is None or user.password_hash is None:
        hash_password(password)
        is_default = compare_digest(_encoded(password), _encoded(DEFAULT_ROOT_PASSWORD))
        return is_default and user is not None and user.name == ROOT
    _, n, r, p, salt, _ = user.password_hash.split("$")
    return compare_digest(_hash(password, bytes.fromhex(salt), int(n), int(r), int(p)), user.password_hash)


def _hash(password: str, salt: bytes, n: int, r: int, p: int) -> str:
    from hashlib import scrypt

    # scrypt pads its key with NULs, so the length goes first to tell "a" from "a\0".
    key = _encoded(f"{len(password)}:{password}")
    return f"scrypt${n}${r}${p}${salt.hex()}${scrypt(key, salt=salt, n=n, r=r, p=p, dklen=32).hex()}"


def _encoded(password: str) -> bytes:
    return password.encode("utf-8", "surrogatepass")

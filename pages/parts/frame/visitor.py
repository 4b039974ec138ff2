"""Who is at the other end of this visit. In any doubt it is not the owner of this machine."""

import ipaddress
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
from urllib.parse import urlsplit

import streamlit as st

from lapcore.jobs.settings import hosting_chosen
from lapcore.problems import InputError, Problem

_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")


@dataclass(frozen=True)
class Visitor:
    """A guest's work is private to the visit and is not kept. A stranger has yet to sign in."""

    kind: Literal["local", "member", "guest", "stranger"]
    owner: str = ""


def visitor() -> Visitor:
    user = st.user.to_dict()
    if "is_logged_in" not in user:  # Streamlit gives this key only where a login is set up
        if _on_own_machine():
            return Visitor("local")
        _refuse_unreadable_secrets()
        return Visitor("guest")
    if not user["is_logged_in"]:
        return Visitor("stranger")
    if not (user.get("iss") and user.get("sub")):
        cause = "The login provider did not say who you are."
        raise InputError(
            Problem(cause, "Ask the host to use an OpenID Connect provider, with the scope openid.")
        )
    # Not the email address, which can be unverified, changed, or given to someone else.
    return Visitor("member", json.dumps([user["iss"], user["sub"]]))


def _refuse_unreadable_secrets() -> None:
    """Streamlit takes a file with a typing error for no file, which would turn the login off."""
    present = any(Path(file).is_file() for file in st.get_option("secrets.files"))
    if present and not st.secrets.load_if_toml_exists():
        cause = "The server's secrets.toml cannot be read, so no one is let in."
        raise InputError(Problem(cause, "Ask the host to correct it. The server's console names the line."))


def _on_own_machine() -> bool:
    """A server on loopback can still be reached from elsewhere, through a proxy or a tunnel."""
    headers = st.context.headers
    client = st.context.ip_address
    return (
        not hosting_chosen()
        and _is_loopback(st.get_option("server.address"))
        and (not isinstance(client, str) or _is_loopback(client))
        and not any(name in headers for name in _PROXY_HEADERS)
        and _is_loopback(urlsplit(f"//{headers.get('Host', 'localhost')}").hostname)
    )


def _is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False

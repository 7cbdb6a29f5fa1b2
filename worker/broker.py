"""Celery's settings for a broker, and what it needs to be safe with Redis."""

import ssl
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from kombu.transport import redis as kombu_redis
from redis import exceptions

_SETTINGS: dict[str, Any] = {
    "task_default_queue": "gridwell",
    "task_ignore_result": True,
    "accept_content": ["json"],
    "worker_enable_remote_control": False,
    # Late acknowledgement would add nothing to the claims in the database, and with a prefetch
    # limit, one that fails while Redis is down stops the worker from ever consuming again.
    "task_acks_late": False,
    "worker_prefetch_multiplier": 0,
    # Reconnect for ever, and go on simulating meanwhile.
    "broker_connection_retry_on_startup": True,
    "broker_connection_max_retries": None,
    "broker_channel_error_retry": True,
    "worker_cancel_long_running_tasks_on_connection_loss": False,
}
_REDIS_SETTINGS = {
    # A busy worker leaves messages to the idle ones.
    "worker_disable_prefetch": True,
    "broker_transport_options": {
        "socket_connect_timeout": 2,
        "socket_timeout": 5,
        "socket_keepalive": True,
        # A lost message needs no restoring.
        "ack_emulation": False,
    },
}
_MEMORY_SETTINGS = {"broker_transport_options": {"polling_interval": 0.02}}
_CHECKS = ("required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE")


class ReadOnlyBrokerError(ConnectionError):
    """Redis is a replica, as after a failover."""


class _Channel(kombu_redis.Channel):  # type: ignore[misc]
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        try:
            # A write that changes nothing.
            self.client.lrem(_SETTINGS["task_default_queue"], 1, "")
        except exceptions.ReadOnlyError:
            self.close()
            raise ReadOnlyBrokerError("Redis is a read-only replica") from None


class RedisTransport(kombu_redis.Transport):  # type: ignore[misc]
    """A replica counts as no connection, so Celery keeps connecting until it finds a primary."""

    Channel = _Channel
    connection_errors = (*kombu_redis.Transport.connection_errors, exceptions.ReadOnlyError)


def celery_settings(url: str) -> dict[str, Any]:
    """Raises `ValueError` for a URL that cannot be used."""
    # Several may be given, to fail over between.
    parts = urlsplit(url.partition(";")[0])
    if parts.scheme == "memory":
        return _SETTINGS | _MEMORY_SETTINGS
    settings = _SETTINGS | _REDIS_SETTINGS
    if parts.scheme in ("redis", "rediss"):
        settings["broker_transport"] = f"{__name__}:{RedisTransport.__name__}"
    if parts.scheme == "rediss":
        # Kombu would check nothing. Options in the URL replace these, and have the same defaults.
        settings["broker_use_ssl"] = {
            "ssl_cert_reqs": ssl.CERT_REQUIRED,
            "ssl_check_hostname": True,
        }
    if (check := dict(parse_qsl(parts.query)).get("ssl_cert_reqs", "required")) not in _CHECKS:
        raise ValueError(f"ssl_cert_reqs = {check} is not allowed: use required or none")
    return settings

"""The user's IBM Quantum account: its instance, its quota, its devices and its jobs."""

import os
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from qtoolkit.errors import InputError, RunError, shorten, unknown_name
from qtoolkit.runner.ibm import calls
from qtoolkit.runner.ibm.calls import Reply

NO_ACCOUNT = (
    "No IBM Quantum account is set up: create an API key at https://quantum.cloud.ibm.com, then "
    "set QISKIT_IBM_TOKEN to it or save it with qiskit_ibm_runtime's "
    'QiskitRuntimeService.save_account(token="..."); the backend fake_kingston needs no account.'
)


def saved_key() -> str | None:
    """Return the API key of the standard account, without using the network."""
    if not os.environ.get("QISKIT_IBM_TOKEN") and not _account_file().is_file():
        return None
    from qiskit_ibm_runtime.accounts import AccountManager, AccountNotFoundError

    try:
        return str(AccountManager.get(filename=str(_account_file())).token)
    except AccountNotFoundError:
        return None
    except Exception:  # The client's own message may quote the file, and with it the key.
        raise InputError(
            f"The IBM Quantum account in {_account_file()} is damaged or out of date: save it "
            'again with QiskitRuntimeService.save_account(token="...", overwrite=True).'
        ) from None


def _account_file() -> Path:
    return Path.home() / ".qiskit" / "qiskit-ibm.json"


class Account:
    """Connects on first use.

    Args:
        service: A `QiskitRuntimeService` to use in place of the saved account.
        instance: The name or CRN of the instance. Without one, the account's own setting is
            used, and without that a free instance.
    """

    def __init__(self, service: Any = None, instance: str | None = None) -> None:
        if service is not None and not hasattr(service, "active_account"):
            raise InputError("The service is not a QiskitRuntimeService: give one, or none.")
        key = saved_key() if service is None else service.active_account()["token"]
        if key is None:
            raise InputError(NO_ACCOUNT)
        self._key: str = key
        self._service = service
        self._given = service is not None
        self._named = instance

    def on(self, instance: str) -> "Account":
        """Return the same account with another instance."""
        return Account(self._service if self._given else None, instance)

    def call(self, action: Callable[[], Reply]) -> Reply:
        """Make a call to the client."""
        return calls.call(action, self._key)

    def safe(self, text: str) -> str:
        """Return IBM's words in a form that may be shown and stored."""
        return calls.without_credentials(text, self._key)

    @property
    def service(self) -> Any:
        if self._service is None:
            from qiskit_ibm_runtime import QiskitRuntimeService

            # "auto" makes every instance visible. `instance` then chooses among them.
            options = {"filename": str(_account_file()), "instance": "auto"}
            self._service = self.call(lambda: QiskitRuntimeService(**options))
        return self._service

    @cached_property
    def instance(self) -> Mapping[str, Any]:
        """The instance to use, with its `crn` and `name`. A paid one must have been named."""
        instances: list[Mapping[str, Any]] = list(self.call(self.service.instances))
        named = self._named or self.service.active_account().get("instance")
        if named and named != "auto":
            for instance in instances:
                if named in (instance["crn"], instance["name"]):
                    return instance
            raise unknown_name("IBM Quantum instance", named, [i["name"] for i in instances])
        free = [i for i in instances if i["pricing_type"] in ("free", "trial")]
        free += [i for i in instances if i["plan"] == "open" and i not in free]
        if not free:
            paid = shorten(", ".join(i["name"] for i in instances), 120) or "none"
            raise InputError(
                "This account has no free instance, and one that costs money is never chosen "
                f"for you: name it with --instance (it has {paid}), or create an Open plan one."
            )
        if len(free) == 1:
            return free[0]
        return next((i for i in free if self._seconds_left(self._pinned(i)) != 0), free[0])

    @cached_property
    def home(self) -> Any:
        """A service that can use `instance` and no other."""
        return self._pinned(self.instance)

    def _pinned(self, instance: Mapping[str, Any]) -> Any:
        # The Sampler looks its device up again by name, in every instance that the service has.
        # So a backend taken from a free instance could still be run on a paid one.
        service, crn = self.service, instance["crn"]
        saved = service.active_account()
        if saved.get("instance") == crn or len(service.instances()) == 1:
            return service
        if not self._given:
            return self.call(lambda: type(service)(filename=str(_account_file()), instance=crn))
        kept = ("channel", "token", "url", "proxies", "verify", "private_endpoint")
        options = {name: saved[name] for name in kept if name in saved}
        resolver = getattr(service, "_url_resolver", None)
        return self.call(lambda: type(service)(instance=crn, url_resolver=resolver, **options))

    def seconds_left(self) -> float | None:
        """Return the QPU time that the instance still has, or None if it has no limit."""
        return self._seconds_left(self.home)

    def _seconds_left(self, service: Any) -> float | None:
        usage = self.call(service.usage)
        return 0.0 if usage.get("usage_limit_reached") else usage.get("usage_remaining_seconds")

    def devices(self) -> list[tuple[Any, Any]]:
        """Return each device of the instance with its status, the shortest queue first."""
        service, crn = self.home, self.instance["crn"]
        backends = self.call(lambda: service.backends(instance=crn))
        if not backends:
            raise RunError(
                f"IBM Quantum lists no device for the instance {self.instance['name']}: try again "
                "later, or name another with --instance."
            )
        real = [backend for backend in backends if not backend.configuration().simulator]
        found = [(backend, self.call(backend.status)) for backend in real]
        return sorted(found, key=lambda pair: pair[1].pending_jobs)

    def device(self, name: str) -> Any:
        """Return one device, with its latest calibration."""
        service, crn = self.home, self.instance["crn"]
        for backend in self.call(lambda: service.backends(name, instance=crn)):
            return backend
        raise unknown_name("backend", name, [backend.name for backend, _ in self.devices()])

    def jobs(self, tag: str) -> list[Any]:
        """Return the jobs of the instance that have this tag, oldest first."""
        service, crn = self.home, self.instance["crn"]
        found = self.call(lambda: service.jobs(limit=1000, job_tags=[tag], instance=crn))
        return list(reversed(found))

    def job(self, job_id: str, *, anywhere: bool = False) -> Any:
        """Return a job of the instance, or of any, or None if IBM has none with this id."""
        from qiskit_ibm_runtime.exceptions import RuntimeJobNotFound

        service = self.service if anywhere else self.home

        def look_up() -> Any:
            try:
                return service.job(job_id)
            except RuntimeJobNotFound:
                return None

        return self.call(look_up)

"""The process that test_faults.py kills. It is given `environment`, `key`, `die_while_saving`."""

import os
import sys
from pathlib import Path

from qiskit_ibm_runtime import QiskitRuntimeService

import qtoolkit


def watch(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo"):
        host = arguments[1][0] if event == "socket.connect" else arguments[0]
        if host != "127.0.0.1":
            os._exit(1)
    if event == "os.rename" and given["die_while_saving"]:
        draft = Path(arguments[0])
        if draft.is_file() and b'"10": 1024' in draft.read_bytes():
            os._exit(9)


if __name__ == "__main__":
    given = globals()
    os.environ.update(given["environment"])
    sys.addaudithook(watch)
    url = given["environment"]["QISKIT_IBM_URL"]
    service = QiskitRuntimeService(
        token=given["key"], url=url, instance="auto", url_resolver=lambda *_: f"{url}/api/v1"
    )
    qtoolkit.run(qtoolkit.experiment("grover", marked=["10"]), backend="ibm", service=service)

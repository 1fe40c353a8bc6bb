"""A loopback server that answers IBM's real client, and runs its circuits on Aer.

The replies have the shapes that the client parses. They are not recorded traffic.
"""

import base64
import json
import re
import sys
import threading
import time
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import numpy as np
from ibm_quantum_schemas.common import CompressedTensorModel
from ibm_quantum_schemas.executor.version_2_0 import ParamsModel, QuantumProgramResultModel
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import QiskitRuntimeService, fake_provider
from qiskit_ibm_runtime.quantum_program.params_converters import QUANTUM_PROGRAM_PARAMS_CONVERTERS

KEY = "k3y-that-must-never-be-shown"
API = "/api/v1"


def crn(name):
    return f"crn:v1:bluemix:public:quantum-computing:us-east:a/account:{name}::"


@dataclass
class Job:
    id: str
    request: dict
    instance: str
    status: str = "Queued"
    reason: str | None = None
    result: str | None = None

    @property
    def program(self):
        converter = QUANTUM_PROGRAM_PARAMS_CONVERTERS["v2.0"]
        return converter.decoder(ParamsModel.model_validate(self.request["params"]))[0]


@dataclass
class Fault:
    """What happens to some requests. `action` returns an HTTP status, or None for no error."""

    method: str
    route: str
    action: object
    times: int = 1
    after_accepting: bool = False


@dataclass
class Device:
    snapshot: type
    queue: int = 0
    status: str = "active"
    without: tuple = ()


@dataclass
class StandIn:
    """IBM Quantum as a test arranges it. Jobs finish when looked at, unless `hold` is set."""

    devices: dict = field(default_factory=lambda: {"ibm_oslo": Device(fake_provider.FakePerth)})
    instances: dict = field(default_factory=lambda: {"course": "free"})
    seconds_left: float = 600
    hold: bool = False
    jobs: list = field(default_factory=list)
    faults: list = field(default_factory=list)
    requests: list = field(default_factory=list)
    errors: list = field(default_factory=list)

    Device = Device
    key = KEY

    def start(self):
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self.server.stand_in = self
        self.server.handle_error = lambda *_: self.errors.append(sys.exception())
        self.url = f"http://127.0.0.1:{self.server.server_port}"
        self.closing = threading.Event()
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self.closing.set()
        self.server.shutdown()
        self.server.server_close()
        for error in self.errors:
            # Clients that are killed, or give up, break their connections.
            if not isinstance(error, ConnectionError):
                raise error

    def environment(self):
        return {
            "IAM_URL": self.url,
            "GLOBAL_SEARCH_URL": self.url,
            "GLOBAL_CATALOG_URL": f"{self.url}/catalog",
            "QISKIT_IBM_URL": self.url,
            "NO_PROXY": "127.0.0.1",
            "no_proxy": "127.0.0.1",
            "USAGE_DATA_OPT_OUT": "True",
        }

    def service(self, **options):
        return QiskitRuntimeService(
            channel="ibm_quantum_platform",
            token=KEY,
            url=self.url,
            instance="auto",
            **options,
            url_resolver=lambda *_: self.url + API,
        )

    def inject(self, method, route, action, **options):
        self.faults.append(Fault(method, API + route, action, **options))

    def statuses(self):
        return [job.status for job in self.jobs]

    def finish(self, job):
        job.result = _execute(job)
        job.status = "Completed"

    def handle(self, method, path, query, body, instance):
        self.requests.append((method, path))
        for fault in self.faults:
            if fault.times and fault.method == method and re.fullmatch(fault.route, path):
                fault.times -= 1
                accepted = fault.after_accepting and self.reply(method, path, query, body, instance)
                if status := fault.action() if callable(fault.action) else fault.action:
                    return status, {"errors": [{"message": f"Trouble with the key {KEY}"}]}
                if accepted:
                    return accepted
        return self.reply(method, path, query, body, instance)

    def reply(self, method, path, query, body, instance):
        match method, path.removeprefix(API).strip("/").split("/"):
            case "POST", ["identity", "token"]:
                if parse_qs(body)["apikey"] != [KEY]:
                    return 400, {"errorMessage": "Provided API key could not be found."}
                return 200, {"access_token": _token()}
            case "POST", ["v3", "resources", "search"]:
                return 200, {"items": [self._instance(name) for name in self.instances]}
            case "GET", ["catalog", pricing]:
                name = {"en": {"display_name": "Open" if pricing == "free" else "Pay-as-you-go"}}
                return 200, {"overview_ui": name, "metadata": {"pricing": {"type": pricing}}}
            case "GET", ["instances", "usage"]:
                return 200, {
                    "usage_limit_seconds": 600,
                    "usage_consumed_seconds": 600 - self.seconds_left,
                    "usage_limit_reached": self.seconds_left <= 0,
                }
            case "GET", ["backends"]:
                online = {"status": {"name": "online"}}
                return 200, {"devices": [{"name": name, **online} for name in self.devices]}
            case "GET", ["backends", name, part]:
                return 200, self._device(name, part)
            case "POST", ["jobs"]:
                job = Job(f"job{len(self.jobs):017d}", json.loads(body), instance)
                self.jobs.append(job)
                return 200, {"id": job.id, "backend": job.request["backend"]}
            case "GET", ["jobs"]:
                mine = [job for job in reversed(self.jobs) if job.instance == instance]
                tags = set(query.get("tags", ()))
                found = [_summary(job) for job in mine if tags <= set(job.request.get("tags", ()))]
                page = found[: int(query.get("limit", [20])[0])]
                return 200, {"jobs": page, "count": len(found)}
            case _, ["jobs", job_id, *part]:
                for job in self.jobs:
                    if (job.id, job.instance) == (job_id, instance):
                        return self._job(job, part, query)
        return 404, {"errors": [{"message": "Not found"}]}

    def _instance(self, name):
        plan = {"service_plan_unique_id": self.instances[name], "doc": {"extensions": {"x": 1}}}
        return {"crn": crn(name), "name": name, "tags": [], **plan}

    def _device(self, name, part):
        device = self.devices[name]
        if part == "status":
            return {"state": True, "status": device.status, "length_queue": device.queue}
        snapshot = device.snapshot
        file = snapshot.conf_filename if part == "configuration" else snapshot.props_filename
        described = json.loads(Path(snapshot.dirname, file).read_text(encoding="utf-8"))
        for key in {"supported_instructions", "basis_gates"} & set(described):
            described[key] = [each for each in described[key] if each not in device.without]
        return described | {"backend_name": name}

    def _job(self, job, part, query):
        if part == ["cancel"]:
            if job.status not in ("Queued", "Running"):
                return 409, {"errors": [{"message": "The job has ended"}]}
            job.status = "Cancelled"
            return 204, ""
        if part == ["results"]:
            return 200, job.result or ""
        if part == ["metrics"]:
            return 200, {"usage": {"status": "complete", "qpu_charge_time_seconds": 3}}
        if job.status == "Queued" and not self.hold:
            self.finish(job)
        params = {} if "exclude_params" in query else {"params": job.request["params"]}
        return 200, _summary(job) | params


class _Handler(BaseHTTPRequestHandler):
    def respond(self):
        address = urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        status, reply = self.server.stand_in.handle(
            self.command, address.path, parse_qs(address.query), body, self.headers["Service-CRN"]
        )
        content = (reply if isinstance(reply, str) else json.dumps(reply)).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST = respond

    def log_message(self, *_):
        pass


def _token():
    now = int(time.time())
    parts = [{"alg": "HS256", "typ": "JWT"}, {"iat": now, "exp": now + 3600}, "signature"]
    return ".".join(
        base64.urlsafe_b64encode(json.dumps(p).encode()).decode().strip("=") for p in parts
    )


def _summary(job):
    return {
        "id": job.id,
        "backend": job.request["backend"],
        "program": {"id": job.request["program_id"]},
        "created": "2026-01-05T09:00:00Z",
        "tags": job.request.get("tags"),
        "state": {"status": job.status, "reason": job.reason},
    }


def _execute(job):
    program = job.program
    data = []
    for index, item in enumerate(program.items):
        seed = 1_000_003 * (index + 1) + 7919 * int(job.id[3:])
        if hasattr(item, "samplex"):
            arrays = _twirled(item, program.shots, seed)
        else:
            arrays = _sample(item.circuit, program.shots, seed)
        tensors = {name: CompressedTensorModel.from_numpy(bits) for name, bits in arrays.items()}
        data.append({"results": tensors, "metadata": {}})
    sent = job.request["params"]["quantum_program"]
    return QuantumProgramResultModel(
        data=data,
        metadata={"chunk_timing": []},
        passthrough_data=sent["passthrough_data"],
        semantic_role=sent["semantic_role"],
    ).model_dump_json()


def _twirled(item, shots, seed):
    item.samplex.finalize()
    drawn = dict(item.samplex.sample(item.samplex_arguments, item.shape[0], rng=seed))
    circuits = [item.circuit.assign_parameters(row) for row in drawn.pop("parameter_values")]
    samples = [_sample(circuit, shots, seed) for circuit in circuits]
    return {name: np.stack([each[name] for each in samples]) for name in samples[0]} | drawn


def _sample(circuit, shots, seed):
    result = AerSimulator().run(circuit, shots=shots, memory=True, seed_simulator=seed).result()
    values = np.array([int(shot, 16) for shot in result.data()["memory"]], dtype=object)
    return {
        register.name: np.stack(
            [values >> circuit.find_bit(bit).index & 1 for bit in register], axis=1
        ).astype(bool)
        for register in circuit.cregs
    }

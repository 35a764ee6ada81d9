"""An S3-compatible server on loopback, with the bucket `shared`. Prints its port, and logs to `requests.log`.

A write of a manifest fails while a file `refuse` is in the current folder.
"""

import logging
from pathlib import Path

from moto.server import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import make_server
from werkzeug.test import Client

moto = DomainDispatcherApplication(create_backend_app)


def application(request, respond):
    line = f"{request['REQUEST_METHOD']} {request['PATH_INFO']}"
    with open("requests.log", "a") as log:
        print(line, "signed" if "HTTP_AUTHORIZATION" in request else "anonymous", file=log)
    if line.startswith("PUT") and line.endswith(".json") and Path("refuse").exists():
        respond("403 Forbidden", [("Content-Length", "0")])
        return []
    return moto(request, respond)


logging.getLogger("werkzeug").disabled = True
assert Client(moto).put("/shared").status_code == 200
server = make_server("127.0.0.1", 0, application, threaded=True)
print("port", server.server_port, flush=True)
server.serve_forever()

"""Prints the Khronos validator's issues with a glTF file."""

import os
import subprocess
import sys

PROGRAM = """
const bytes = new Uint8Array(require("fs").readFileSync(process.argv[1]));
require("gltf-validator").validateBytes(bytes).then(r => console.log(JSON.stringify(r.issues)));
"""

environment = {**os.environ, "NODE_PATH": os.environ["PERSPECT_NODE_PEERS"]}
subprocess.run(["node", "-e", PROGRAM, sys.argv[1]], env=environment, check=True)

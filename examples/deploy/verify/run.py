#!/usr/bin/env python3
"""Checks the rendered manifests with a YAML 1.1 parser and with the types of k8s-openapi."""

import json
import pathlib
import subprocess
import sys

import yaml

here = pathlib.Path(__file__).resolve().parent
environments = json.loads(subprocess.check_output(["phi", "eval", here.parent / "main.phi"]))
manifests = []
for name, expected in environments.items():
    read = list(yaml.safe_load_all((here.parent / "rendered" / f"{name}.yaml").read_bytes()))
    if json.dumps(read) != json.dumps(expected):
        sys.exit(f"{name}.yaml does not read back as what main.phi gives")
    manifests += read

types = subprocess.run(["cargo", "run", "--quiet", "--locked"], cwd=here, input=json.dumps(manifests), text=True)
sys.exit(types.returncode)

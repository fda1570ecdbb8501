"""Put a certificate to `hrlq-verified`, the checker that is extracted from the Coq proofs."""

import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hrlq_sat.certificates.fields import shown
from hrlq_sat.model.instance import Instance
from hrlq_sat.support.errors import EngineError, InputError

_REMEDY = "give the path of hrlq-verified, which `make -C proofs/coq checker` builds"
_VALID, _INVALID, _UNREADABLE, _OUT_OF_MEMORY = range(4)


def find_program(path: object) -> str:
    """The absolute path of the program. Raises InputError if nothing there can be run."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"checker is {shown(path)}; {_REMEDY}")
    if (program := shutil.which(os.path.abspath(path))) is None:
        raise InputError(f"there is no program here to run; {_REMEDY}", os.fspath(path))
    return program


def run_program(
    program: str, instance: Instance, certificate: Mapping[str, Any]
) -> tuple[int, str] | None:
    """The exit status and the output, or None for a certificate that no JSON file can hold."""
    try:
        text = json.dumps(certificate, default=_as_dict, ensure_ascii=False, separators=(",", ":"))
    except (TypeError, ValueError, RecursionError):
        return None
    if json.loads(text) != certificate:  # JSON would mend a tuple, or a key that is a number.
        return None
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "instance.json"), Path(folder, "certificate.json")
        for file, content in zip(files, (json.dumps(instance.to_dict()), text), strict=True):
            file.write_bytes(content.encode(errors="surrogatepass"))
        try:
            done = subprocess.run([program, *files], stdin=subprocess.DEVNULL, capture_output=True)
        except OSError as error:
            raise InputError(f"cannot run this: {error.strerror}; {_REMEDY}", program) from None
    return done.returncode, (done.stdout + done.stderr).decode(errors="replace").strip()


def require_agreement(
    program: str, instance: Instance, certificate: Mapping[str, Any], valid: bool, reason: str
) -> None:
    """Raise EngineError unless the program's verdict is the one given."""
    outcome = run_program(program, instance, certificate)
    status, output = outcome or (_UNREADABLE, "the certificate is not JSON data")
    if status == _OUT_OF_MEMORY:
        raise MemoryError(output)
    if status not in ((_VALID,) if valid else (_INVALID, _UNREADABLE)):
        raise EngineError(
            f"the two checkers disagree. Python's finds the certificate "
            f"{'valid' if valid else 'invalid'}: {reason}. "
            f"{program} ended with status {status}: {output[:1000] or 'no output'}"
        )


def _as_dict(value: object) -> dict[Any, Any]:
    if not isinstance(value, Mapping):
        raise TypeError
    return dict(value)

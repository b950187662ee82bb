"""Runs the notebooks in the Deno kernel from npm. With --save, keeps their outputs. Needs the package nbclient."""
import json
import os
import sys
import tempfile
from pathlib import Path
from queue import Empty

SYSTEM_PYTHON = "/usr/bin/python3"

try:
    import nbformat
    from nbclient import NotebookClient
except ImportError:
    # Debian installs its packages for its own Python, which may not be the first on the path.
    if sys.executable != SYSTEM_PYTHON and os.path.exists(SYSTEM_PYTHON):
        os.execv(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv])
    sys.exit("The notebooks need nbclient: pip install nbclient, or apt-get install python3-nbclient.")

FOLDER = Path(__file__).resolve().parent
DENO = FOLDER.parent / "node_modules" / "deno" / "bin.cjs"
QUIET_SECONDS = 0.5

if not DENO.exists():
    sys.exit("The notebooks need Deno: npm run tools")


def register_kernel(home):
    """In a folder of its own, so that the user's Jupyter is left as it was."""
    spec = home / "kernels" / "deno" / "kernel.json"
    spec.parent.mkdir(parents=True)
    command = ["node", str(DENO), "jupyter", "--kernel", "--conn", "{connection_file}"]
    spec.write_text(json.dumps({"argv": command, "display_name": "Deno", "language": "typescript"}))
    os.environ.update(JUPYTER_PATH=str(home), DENO_DIR=str(home / "cache"), DENO_NO_UPDATE_CHECK="1", NO_COLOR="1")


def execute(notebook):
    """The kernel can say that it is idle before a cell's last output is out, so wait until it has gone quiet."""

    async def take_late_outputs(cell, cell_index, execute_reply):
        try:
            while True:
                message = await client.kc.iopub_channel.get_msg(timeout=QUIET_SECONDS)
                if message["msg_type"] != "status":
                    client.process_message(message, cell, cell_index)
        except Empty:
            pass

    resources = {"metadata": {"path": str(FOLDER)}}
    client = NotebookClient(notebook, record_timing=False, resources=resources, on_cell_executed=take_late_outputs)
    client.execute()


def main(words):
    names = [word for word in words if word != "--save"]
    with tempfile.TemporaryDirectory() as home:
        register_kernel(Path(home))
        for path in [FOLDER / name for name in names] or sorted(FOLDER.glob("*.ipynb")):
            notebook = nbformat.read(path, as_version=4)
            execute(notebook)
            if "--save" in words:
                nbformat.write(notebook, path)
            outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
            pictures = sum("image/svg+xml" in output.get("data", {}) for output in outputs)
            print(f"{path.name} ran, and drew {pictures} pictures.")


main(sys.argv[1:])

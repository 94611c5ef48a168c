"""Run notebooks in real JupyterLab in Chromium, and save pictures of them, light and dark, and of some exported PDFs.

    python notebooks/screenshots.py FOLDER [NOTEBOOK ...]

It fails if an output is an error, is wider than its cell, or has mathematics in red.
Chromium is found on PATH or in $CHROMIUM.
"""

import contextlib
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import symbolic_pcl as pcl

HERE = Path(__file__).parent
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
WIDTH, HEIGHT = 1280, 1500
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none", "scrollPastEnd": False},
    "apputils-extension/notification": {"fetchNews": "false"},
}
FAULTS = """() => [...document.querySelectorAll(".jp-OutputArea-output")].flatMap(output => {
    const math = output.querySelector("mjx-math"), text = output.textContent.slice(0, 60);
    if (output.dataset.mimeType == "application/vnd.jupyter.stderr") return ["error: " + text];
    if (output.querySelector("mjx-merror, mjx-mtext[style*=red]")) return ["red: " + text];
    return math && math.offsetWidth > output.clientWidth ? [math.offsetWidth + " pixels wide: " + text] : [];
})"""


@contextlib.contextmanager
def jupyterlab(folder):
    """A server for this machine alone, with settings of its own. It gives the address of a notebook."""
    for name, values in SETTINGS.items():
        path = folder / f".settings/@jupyterlab/{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port, token = probe.getsockname()[1], secrets.token_hex()
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--expose-app-in-browser"]
    command += ["--ip=127.0.0.1", f"--port={port}", "--port-retries=0", "--log-level=ERROR"]
    command += [
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    places = {f"JUPYTERLAB_{name}_DIR": str(folder / f".{name.lower()}") for name in ("SETTINGS", "WORKSPACES")}
    server = subprocess.Popen(command, cwd=folder, env=os.environ | places | {"JUPYTER_TOKEN": token})
    try:
        while server.poll() is None:
            with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                break
            time.sleep(0.5)
        yield lambda name: f"http://127.0.0.1:{port}/lab/tree/{name}?reset&token={token}"
    finally:
        server.terminate()
        server.wait()


def run(page, address):
    page.goto(address)
    page.wait_for_selector(".jp-Notebook .jp-Cell")
    page.wait_for_function("jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'")
    page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    page.wait_for_function(
        "[...document.querySelectorAll('.jp-RenderedLatex')].every(x => x.querySelector('mjx-math'))"
    )


def photograph(page, stem):
    for theme in ("Light", "Dark"):
        page.evaluate("theme => jupyterapp.commands.execute('apputils:change-theme', {theme})", f"JupyterLab {theme}")
        page.wait_for_selector(f"body[data-jp-theme-name='JupyterLab {theme}']", state="attached")
        page.wait_for_selector("#jupyterlab-splash", state="detached")
        sheet = page.locator(".jp-Notebook .jp-WindowedPanel-outer")
        total, step = sheet.evaluate("sheet => [sheet.scrollHeight, sheet.clientHeight - 40]")
        for number, top in enumerate(range(0, total - 40, step), 1):
            sheet.evaluate("(sheet, top) => sheet.scrollTo(0, top)", top)
            page.wait_for_timeout(500)
            sheet.screenshot(path=f"{stem}-{theme.lower()}-{number}.png")


def documents(out):
    arms = {"section6": pcl.models.section6(), "queue": pcl.models.admission_queue(5), "two": pcl.models.two_state()}
    for name, arm in arms.items():
        (out / f"{name}.tex").write_text(pcl.derive(arm).to_latex(document=True))
        subprocess.run(["pdflatex", "-interaction=batchmode", f"{name}.tex"], cwd=out, check=True, capture_output=True)
        subprocess.run(["pdftoppm", "-png", "-r", "80", f"{name}.pdf", name], cwd=out, check=True)


def main(out, notebooks):
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium") or sys.exit("Install Chromium, or set $CHROMIUM.")
    out.mkdir(parents=True, exist_ok=True)
    faults = []
    with tempfile.TemporaryDirectory() as folder, jupyterlab(Path(folder)) as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        for path in notebooks or sorted(HERE.glob("*.ipynb")):
            shutil.copy(path, folder)
            with browser.new_page(viewport={"width": WIDTH, "height": HEIGHT}) as page:
                page.set_default_timeout(180_000)
                run(page, address(path.name))
                photograph(page, out / path.stem)
                faults += [f"{path.name}: {fault}" for fault in page.evaluate(FAULTS)]
    if not notebooks:
        documents(out)
    sys.exit("\n".join(faults) or 0)


if __name__ == "__main__":
    main(Path(sys.argv[1]), [Path(name) for name in sys.argv[2:]])

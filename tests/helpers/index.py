"""Wheels with next to nothing in them, and a package index on this machine that serves a folder of wheels."""

import os
import threading
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit


def wheel(folder, name, version, *requires):
    folder.mkdir(exist_ok=True)
    info = f"{name}-{version}.dist-info"
    needs = "".join(f"Requires-Dist: {one}\n" for one in requires)
    files = {
        f"{name}/__init__.py": f"__version__ = '{version}'",
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n{needs}",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as archive:
        for path, text in (files | {f"{info}/RECORD": "".join(f"{path},,\n" for path in files)}).items():
            archive.writestr(path, text)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, name = self.server, urlsplit(self.path).path.strip("/").split("/")[-1]
        server.requests.append((self.path, self.headers.get("Proxy-Authorization")))
        if server.refuses(name):
            self.send_error(server.refuses(name))
            return
        links = "".join(f'<a href="/{one.name}">{one.name}</a>' for one in server.folder.glob(f"{name}-*.whl"))
        body = (server.folder / name).read_bytes() if name.endswith(".whl") else links.encode()
        self.send_response(200)
        self.send_header("Content-Type", "application/zip" if name.endswith(".whl") else "text/html")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if server.stalls and name.startswith("llvmlite-"):
            self.wfile.write(body[: len(body) // 2])
            server.half_way.set()
            server.closing.wait()
        else:
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def index(folder, stalls=False, refuses=lambda name: 0):
    """It answers as a proxy too. If it `stalls`, it does so half way through llvmlite, and sets `half_way`.

    `refuses` gives the HTTP error for a page's or a file's name, or 0.
    """
    server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
    server.folder, server.stalls, server.requests = folder, stalls, []
    server.refuses = refuses
    server.half_way, server.closing = threading.Event(), threading.Event()
    server.url = f"http://127.0.0.1:{server.server_port}/simple"
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield server
    finally:
        server.closing.set()
        server.shutdown()
        server.server_close()


def only_from(url, empty_folder):
    """Variables that leave pip this index alone, whatever the machine's own settings."""
    variables = {"PIP_CONFIG_FILE": os.devnull, "PIP_INDEX_URL": url, "PIP_EXTRA_INDEX_URL": ""}
    return variables | {"PIP_FIND_LINKS": str(empty_folder), "no_proxy": "", "NO_PROXY": ""}

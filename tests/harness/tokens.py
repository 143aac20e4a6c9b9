"""An OAuth2 token server that gives the answers that a test has put in."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl


@contextmanager
def serving_tokens():
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
            server.requests.append(form)
            answer = server.answers.pop(0)
            self.send_response(400 if "error" in answer else 200)
            self.end_headers()
            self.wfile.write(json.dumps({"expires_in": 3600, **answer}).encode())

        def log_message(self, *args):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        url = server.url = f"http://127.0.0.1:{server.server_port}"
        server.requests, server.answers = [], []
        server.section = (
            f'[oauth2]\nprovider = "google"\nclient_id = "club"\n'
            f'auth_url = "{url}/auth"\ntoken_url = "{url}/token"\n'
        )
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()

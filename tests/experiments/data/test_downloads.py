import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from jofc_experiments.data import downloads
from jofc_experiments.data.downloads import Remote, download, downloaded
from tests.experiments.support import run

CONTENT = b"hello\n"
SHA256 = hashlib.sha256(CONTENT).hexdigest()
GIT_ID = "ce013625030ba8dba906f756967f9e9ca394464a"  # From `echo hello | git hash-object --stdin`.


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setattr(downloads, "user_cache_path", lambda _: tmp_path / "cache")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    over = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path == "/slow":
                over.wait()
            elif self.path in ("/good", "/cut", "/wrong"):
                self.send_response(200)
                self.send_header("Content-Length", str(len(CONTENT)))
                self.end_headers()
                self.wfile.write({"/good": CONTENT, "/cut": b"he", "/wrong": b"jello\n"}[self.path])
            else:
                self.send_error(404)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        over.set()
        running.shutdown()


@pytest.mark.parametrize("checksum", [SHA256, GIT_ID])
@pytest.mark.parametrize(("data_dir", "kept"), [("mine", "mine"), (None, "cache/data")])
def test_a_file_is_fetched_once(server, tmp_path, checksum, data_dir, kept):
    download(tmp_path, Remote("set/a.txt", "good", checksum), data_dir, server)
    assert Path(kept, "set/a.txt").read_bytes() == CONTENT
    Path("plain").touch()
    assert Path(kept, "set/a.txt").stat().st_mode == Path("plain").stat().st_mode & ~0o022
    downloaded(tmp_path).unlink()
    download(tmp_path, Remote("set/a.txt", "absent", checksum), data_dir, server)
    assert downloaded(tmp_path).read_bytes() == CONTENT


@pytest.mark.parametrize("address", ["cut", "wrong", "slow", "absent"])
def test_a_failed_download_leaves_nothing_and_says_what_to_do(
    server, tmp_path, address, monkeypatch
):
    monkeypatch.setattr(downloads, "TIMEOUT_SECONDS", 0.3)
    with pytest.raises(OSError, match=f"a.txt .*from {server}/{address} and save it as mine/a.txt"):
        download(tmp_path, Remote("a.txt", address, SHA256), "mine", server)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_no_network_is_said_in_few_words(server, tmp_path, free_port):
    with pytest.raises(OSError, match=r"a\.txt \(no connection\); get it from"):
        download(tmp_path, Remote("a.txt", "a", SHA256), "mine", f"http://127.0.0.1:{free_port}")


def test_a_damaged_local_copy_is_named_and_kept(server, tmp_path):
    Path("a.txt").write_text("edited")
    with pytest.raises(ValueError, match=r"a\.txt does not match its checksum"):
        download(tmp_path, Remote("a.txt", "good", SHA256), ".", server)
    assert Path("a.txt").read_text() == "edited"


def test_the_other_studies_finish_without_the_data(server, tmp_path):
    Path("conf/suite").mkdir(parents=True)
    small = "study=early_stopping data.n=30 study.replicates=1 study.views=[2]"
    entries = ["study=wikipedia data=wikipedia", small]
    Path("conf/suite/two.yaml").write_text(f"entries: {entries}")
    words = ["--config-dir", "conf", "suite=two", f"data_url={server}", "data_dir=mine"]
    output = run(tmp_path, *words, "tracking=none", status=1, XDG_CACHE_HOME=str(tmp_path))
    assert f"get it from {server}/cshen6/" in output
    assert "save it as mine/wikipedia/Wiki_Data.mat" in output
    assert "studies/early_stopping-" in Path("results/report.html").read_text()

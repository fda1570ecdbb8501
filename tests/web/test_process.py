"""The real server, and its searches in processes of their own."""

import re
import socket
import time
from urllib.parse import urlencode, urlsplit
from urllib.request import ProxyHandler, build_opener

import psutil
import pytest
from click.testing import CliRunner

import hrlq_sat
from hrlq_sat.cli import main
from tests.web.visitor import ENDLESS, Visitor, prepare_an_endless_search


def until(condition):
    for _ in range(1200):
        if found := condition():
            return found
        time.sleep(0.05)
    pytest.fail("it never happened")


def start_searching(address):
    """And wait until it has an allocation."""
    visit = build_opener(ProxyHandler({})).open
    revision = re.search('data-revision="(.*?)"', visit(address).read().decode())[1]
    visit(f"{address}search", urlencode({"revision": revision, "kind": "solve"}).encode())
    until(lambda: b"what is still open" in b" ".join(visit(f"{address}running").read().split()))


def test_stop_keeps_the_best_so_far_and_claims_no_more(tmp_path):
    prepare_an_endless_search(tmp_path)
    visitor = Visitor(tmp_path)
    visitor.allocate(waits=False)
    until(lambda: "None can have less" in visitor.open("running").text)
    seen = visitor.session.search.stages[-1].value
    visitor.press("Stop", waits=False)
    visitor.session.wait()
    assert "not proved to be the best" in visitor.open("review").text
    result = visitor.session.present().result
    assert result.stopped == "interrupted" and result.value <= seen
    visitor.open("send")
    (tmp_path / "proof.json").write_bytes(visitor.press("Certificate").data)
    assert hrlq_sat.verify(result.instance, tmp_path / "proof.json").reason.startswith("feasible")


def test_a_search_whose_input_changes_gives_no_result(tmp_path):
    prepare_an_endless_search(tmp_path)
    visitor = Visitor(tmp_path)
    visitor.allocate(waits=False)
    (tmp_path / "allocation.toml").write_text(ENDLESS + 'without-resident = ["r1"]')
    assert "its input has changed" in visitor.open("running").text
    visitor.session.wait()
    assert "There is no allocation" in visitor.open("review").text


def test_it_listens_on_loopback_and_its_search_dies_with_it(served, tmp_path):
    server, address = served
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", address)
    process = psutil.Process(server.pid)
    listening = [own.laddr for own in process.net_connections() if own.status == "LISTEN"]
    assert listening == [("127.0.0.1", urlsplit(address).port)]
    prepare_an_endless_search(tmp_path / "folder")
    start_searching(address)
    searches = process.children(recursive=True)
    server.kill()

    def has_ended(search):
        try:
            return search.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert searches and until(lambda: all(map(has_ended, searches)))


def test_ending_the_server_keeps_the_best_so_far(served, tmp_path):
    server, address = served
    prepare_an_endless_search(tmp_path / "folder")
    start_searching(address)
    server.terminate()
    assert (server.wait(), server.stdout.read()) == (0, "")
    assert "not proved to be the best" in Visitor(tmp_path / "folder").open().text


def test_a_port_that_is_taken_is_bad_input(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as own:
        arguments = ["serve", str(tmp_path), "--no-browser", "--port", str(own.getsockname()[1])]
        done = CliRunner().invoke(main, arguments)
    assert done.exit_code == 2 and "is taken" in done.stderr

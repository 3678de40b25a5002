"""Whatever stops a build, the last good paper stays whole."""

import signal
import subprocess
import sys

import psutil
import pytest
from pipeline.builds import add_cell, wait_until
from projects import COMMAND, run, snapshot, write_file

PAPER = ("paper.pdf", "paper.docx", "indices.csv", "manifest.json", "html/", "source/")


def paper(project):
    return {name: content for name, content in snapshot(project / "_build").items() if name.startswith(PAPER)}


def stalled_build(project):
    """A build whose notebook has reached a cell that never ends, and its kernels."""
    add_cell(project, "import pathlib, time\npathlib.Path('stalled').touch()\ntime.sleep(600)")
    # A job started in the background ignores SIGINT, and its children would inherit that.
    start = "import signal, cpuebook.cli as cli; signal.signal(signal.SIGINT, signal.default_int_handler); cli.main()"
    command = [sys.executable, "-c", start, "build", str(project)]
    build = subprocess.Popen([*command, "--jobs", "1"], stderr=subprocess.PIPE, encoding="utf-8")
    wait_until((project / "stalled").exists)
    return build, psutil.Process(build.pid).children(recursive=True)


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_one_failure_keeps_the_others_and_the_last_paper(project):
    before = paper(project)
    # What one run of a user's cell does to its kernel must not reach the next.
    alone = "import sys\nassert not hasattr(sys, 'marked'), 'shared'\nsys.marked = True\n"
    notebook = add_cell(project, alone + "assert analysis_id != 's-mako', 'planted'")
    done = run("build", project, "--jobs", "1", status=1)
    for words in ("s-blue: done", "s-mako failed", "AssertionError: planted", "out of date"):
        assert words in done.stderr
    assert paper(project) == before
    kept = snapshot(project / "_build" / "results" / "s-mako")
    assert list(kept) == ["notebook.ipynb"]
    assert b"planted" in kept["notebook.ipynb"]
    assert (project / "_build" / "results" / "s-blue" / "result.json").is_file()
    assert "OUT-OF-DATE.txt" in run("verify", project / "_build", status=1).stdout
    run("export", project / "_build", "--format", "bam", status=1)
    notebook.unlink()
    run("build", project, "--to", "docx")
    run("verify", project / "_build")


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_leaves_no_kernel_and_a_second_build_is_refused(project):
    before = paper(project)
    build, kernels = stalled_build(project)
    try:
        assert "Another build is writing" in run("build", project, status=1).stderr
    finally:
        build.send_signal(signal.SIGINT)
    message = build.communicate(timeout=60)[1]
    assert build.returncode != 0
    assert "out of date" in message
    assert "Traceback" not in message
    assert kernels
    assert not any(map(is_running, kernels))
    assert paper(project) == before


def test_after_a_kill_in_a_notebook_the_next_build_recovers(project):
    before = paper(project)
    build, kernels = stalled_build(project)
    build.kill()
    build.communicate()
    assert paper(project) == before
    wait_until(lambda: not any(map(is_running, kernels)))
    (project / "notebooks" / "analysis.ipynb").unlink()
    run("build", project)
    run("verify", project / "_build")


def test_after_a_kill_in_publishing_the_next_build_recovers_and_clears_up(project, temporary):
    before = paper(project)
    write_file(project / "book" / "discussion.md", "# Discussion\n\nNew.\n")
    build = subprocess.Popen([*COMMAND, "build", str(project)], stderr=subprocess.DEVNULL)
    wait_until(lambda: any(temporary.glob("cpuebook-*/sphinx/*")))
    build.kill()
    build.wait()
    assert paper(project) == before
    run("build", project, "--to", "docx")
    run("verify", project / "_build")
    assert paper(project) != before
    assert not list(temporary.glob("cpuebook-*"))


@pytest.mark.skipif(sys.platform != "linux", reason="limits the size of files")
def test_a_write_that_fails_gives_a_message_and_keeps_the_paper(project):
    import resource

    before = paper(project)
    write_file(project / "book" / "discussion.md", "# Discussion\n\nNew.\n")
    done = run(
        "build", project, status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
    )
    assert "out of date" in done.stderr
    assert paper(project) == before

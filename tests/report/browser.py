"""Runs a page in headless Chromium."""

import html
import json
import re
import shutil
import subprocess

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


def evaluate(page, script):
    """What the body of an async function returns in the loaded page. Any error there fails."""
    probe = page.with_name("probe.html")
    head = (
        "<script>const errors = []; addEventListener('error', e => errors.push(e.message), true);"
    )
    # Virtual time gives no frames, so timers stand in for them.
    head += """
        requestAnimationFrame = (call) => setTimeout(() => call(performance.now()), 16);
        cancelAnimationFrame = (id) => clearTimeout(id);</script>"""
    tail = f"""<script>addEventListener("load", async () => {{
        const value = await (async () => {{ {script} }})();
        document.body.innerHTML = "<pre id=answer></pre>";
        answer.textContent = JSON.stringify([errors, value]);
    }});</script>"""
    probe.write_text(page.read_text("utf-8").replace("<body>", "<body>" + head, 1) + tail, "utf-8")
    flags = (
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--virtual-time-budget=5000",
        "--dump-dom",
    )
    profile = f"--user-data-dir={page.parent / 'profile'}"
    offline = "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"
    command = [CHROMIUM, *flags, *offline, profile, probe.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    errors, value = json.loads(html.unescape(re.search('<pre id="answer">(.*)</pre>', dom)[1]))
    assert not errors
    return value

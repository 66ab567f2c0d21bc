import pytest
from report.browser import evaluate, needs_chromium

from qmitten import load_code, plan_atoms
from qmitten.codes import LiftedProductCode
from qmitten.report import animate_atoms

NAME = "</title><script>alert(1)</script> & {{ co }}"


@pytest.fixture
def page(tmp_path):
    gross = load_code("gross")
    plan = plan_atoms(LiftedProductCode(gross.a, gross.b, name=NAME), effort=0.002)
    animate_atoms(plan, tmp_path / "moves.html")
    return tmp_path / "moves.html"


def test_it_is_self_contained_and_a_name_stays_text(page):
    text = page.read_text("utf-8")
    assert "<script>alert" not in text and "&lt;script&gt;" in text
    assert not any(word in text for word in ("src=", "href=", "http"))


@needs_chromium
def test_play_pause_and_the_slider(page):
    script = """
        const wait = () => new Promise((done) => setTimeout(done, 300));
        const pictures = [array.toDataURL()], times = [];
        play.click(); await wait(); pause.click();
        times.push(time.valueAsNumber); await wait(); times.push(time.valueAsNumber);
        pictures.push(array.toDataURL());
        time.value = 0; time.dispatchEvent(new Event("input"));
        pictures.push(array.toDataURL());
        return [document.querySelector("h1").textContent, times, pictures];"""
    title, times, pictures = evaluate(page, script)
    assert title.endswith(NAME) and 0 < times[0] == times[1]
    assert pictures[0] == pictures[2] != pictures[1]

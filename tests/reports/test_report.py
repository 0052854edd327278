import re
from html.parser import HTMLParser

from typer.testing import CliRunner

from app.analyses.catalog import CATALOG
from app.cli import cli
from app.reports import words
from app.reports.report import Contents, render
from app.reports.views import view_of
from tests.support import ROOT

HOSTILE = "<img src=x onerror=alert(1)></text><script>"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name.endswith(("src", "href"))]

    def handle_data(self, data):
        self.text += data


def test_a_report_holds_every_analysis_and_loads_nothing(api):
    study = api.study()
    answers = [
        api.answer(name, f"?study={study}&charts=true", **each.example)
        for name, each in CATALOG.items()
    ]
    page = Page(api.http.get(f"/v1/studies/{study}/report").text)
    assert page.tags.count("svg") == sum(len(answer["charts"]) for answer in answers)
    assert all(words.plain(answer["summary"]) in page.text for answer in answers)
    (schedules,) = (
        each["result"]["schedules"] for each in answers if "schedules" in each["result"]
    )
    assert all(text in page.text for text in schedules.values())
    assert all(words.plain(each.method) in page.text for each in CATALOG.values())
    assert all(address.startswith("#") for address in page.addresses)


def test_names_stay_text(api):
    study = api.study(HOSTILE, description=HOSTILE)
    rows = [f"{name},{run},{run + len(name)}" for name in (HOSTILE, "b") for run in (1, 2, 3)]
    api.answer(
        "outputs/overview",
        f"?study={study}",
        dataset=api.upload("\n".join([f"scenario,run,{HOSTILE}", *rows])),
    )
    page = Page(api.http.get(f"/v1/studies/{study}/report").text)
    assert {"svg", "img", "script"} & set(page.tags) == {"svg"}
    assert HOSTILE in page.text


def test_the_command_needs_no_database(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = CliRunner().invoke(cli, ["report", str(ROOT / "examples" / "clinic.csv")])
    assert '"wait" is lowest with "6 nurses"' in done.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["report.html"]


def test_the_command_names_its_own_flag_as_the_cure(tmp_path):
    (file := tmp_path / "values.txt").write_text("2,5\n3,5\n")
    arguments = ["report", str(file), "-o", str(tmp_path / "out.html")]
    refused = CliRunner().invoke(cli, arguments)
    assert (refused.exit_code, "--decimal" in refused.stderr) == (1, True)
    assert CliRunner().invoke(cli, [*arguments, "--decimal", "comma"]).exit_code == 0


def test_warnings_stand_gravest_first_and_old_ones_are_still_shown(api):
    name = "validation/accuracy"
    answer = api.answer(name, **CATALOG[name].example)
    del answer["trusted"]
    answer["result"]["verdict"] = "valid"
    answer["warnings"] = [
        {"message": "a", "severity": "note"},
        {"message": "b"},
        {"message": "c", "severity": "caution"},
        {"message": "d", "severity": "doubt"},
    ]
    html = render(Contents("Old", "", [], [view_of(answer, {}, {})]))
    first_page, section = html.split('id="analysis-1"')
    assert re.findall(r'class="warning (\w*)"', first_page) == ["doubt"]
    assert re.findall(r'class="warning (\w*)"', section) == ["doubt", "", "caution", "note"]
    assert 'class="badge good"' in html
    assert 'class="card untrusted"' not in html


def test_the_command_prints_a_doubt_as_one(tmp_path):
    (file := tmp_path / "runs.csv").write_text(
        "run,lost\n" + "".join(f"{i},0\n" for i in range(1, 11))
    )
    done = CliRunner().invoke(cli, ["report", str(file), "-o", str(tmp_path / "out.html")])
    assert "\nWarning: (doubt) " in done.stdout

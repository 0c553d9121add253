import pytest
import typer
from typer.testing import CliRunner

from app.cli.convert import convert
from app.formats.study_file import read_study
from tests.formats.petri.net_files import PUMPS, net_in

STUDY = "{format: 1, title: T, events: [{id: pump 1, probability: 0.1, site_value: 0.3}]}"


def run(*arguments):
    command = typer.Typer()
    command.command()(convert)
    return CliRunner().invoke(command, list(map(str, arguments)))


@pytest.fixture
def source(tmp_path):
    (path := tmp_path / "study.yaml").write_text(STUDY)
    return path


@pytest.mark.parametrize(("options", "expected"), [((), 0.3), (("--generic",), 0.1)])
def test_a_study_goes_to_open_psa_and_back(source, options, expected):
    model, back = source.with_suffix(".xml"), source.with_suffix(".json")
    assert run(source, "--to", model, *options).exit_code == 0
    assert run(model, "--to", back).exit_code == 0
    assert read_study(back.read_bytes()).event["pump 1"].probability == expected


@pytest.mark.parametrize(
    ("target", "said"),
    [("out.docx", "cannot write “.docx”"), ("study.yaml", "another name"), ("no/out.xml", "out.xml")],
)
def test_a_bad_target_is_refused_and_nothing_is_written(source, target, said):
    result = run(source, "--to", source.parent / target)
    assert (result.exit_code, list(source.parent.iterdir()), source.read_text()) == (2, [source], STUDY)
    assert said in result.stderr


def test_a_bad_file_is_named(source):
    source.write_text("<html/>")
    result = run(source, "--to", source.with_suffix(".json"))
    assert result.exit_code == 2
    assert result.stderr.startswith(f"{source}: This XML starts with “html”")


def test_a_template_is_set_on_the_way_to_pnml(tmp_path):
    (source := tmp_path / "pumps.pnpro").write_bytes(PUMPS)
    target = tmp_path / "pumps.pnml"
    refused = run(source, "--to", target)
    assert (refused.exit_code, "--set K=NUMBER" in refused.stderr) == (2, True)
    assert "like K=5" in run(source, "--to", target, "--set", "K").stderr
    done = run(source, "--to", target, "--set", "K=5", "--net", "n")
    assert (done.exit_code, "Net n: Read with K = 5" in done.stderr) == (0, True)
    assert net_in(target.read_bytes()).places[0].tokens == 5

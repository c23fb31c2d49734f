import pytest

from tests.addin.xlwings_host import XlwingsHost
from xlsolver.addin.build import build_addin
from xlsolver.addin.settings import Settings


@pytest.fixture(scope="session")
def settings():
    folder = "C:\\Users\\Zoë O'Neil & <Иван> 山田\\%TEMP%\\.venv"
    return Settings(f"{folder}\\Scripts\\python.exe", "import site; site.main()", folder, "1.2.3")


@pytest.fixture(scope="session")
def addin(settings, tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "xlsolver.xlam"
    path.write_bytes(build_addin(settings))
    return path


@pytest.fixture(scope="session")
def xlwings_host():
    host = XlwingsHost()
    yield host
    host.close()

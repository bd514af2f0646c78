import pytest

import ngqlite
from reliability.findings import Findings
from reliability.statements import SPACE


@pytest.fixture
def session():
    with ngqlite.connect() as session:
        session.execute(SPACE)
        yield session


@pytest.fixture
def findings(request):
    findings = Findings()
    yield findings
    print(f"\n{request.node.name}: {findings.tried} inputs tried, {findings.accepted} accepted")

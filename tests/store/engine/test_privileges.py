"""Postgres roles that lack a privilege. Each test follows the advice, which must mend the error."""

import re
import subprocess
import sys
from contextlib import ExitStack
from itertools import count
from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from fixtures.postgres import running_server
from fixtures.stored import analysis_of, store
from indexer import Library
from indexer.store.engine import migrate
from indexer.store.engine.database import DisconnectedError, StoreError
from tests.store.test_released_schemas import restore
from tests.support.corrected import correct
from tests.themes.test_inverted_file import add, song

ROOT = Path(__file__).parents[3]
READING = "SELECT ON ALL TABLES IN SCHEMA public"
WRITING = "INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public"
SEQUENCES = "USAGE ON ALL SEQUENCES IN SCHEMA public"
_numbers = count()


class Site:
    """An empty database and two roles. Only `owner` may create tables."""

    def __init__(self, admin_url):
        self.admin_url, self.name = admin_url, conninfo_to_dict(admin_url)["dbname"]
        number = next(_numbers)
        self.owner, self.user = f"owner{number}", f"user{number}"
        self.run(f"CREATE ROLE {self.owner} LOGIN; CREATE ROLE {self.user} LOGIN")
        self.run("REVOKE CREATE ON SCHEMA public FROM PUBLIC")  # the default since Postgres 15
        self.run(f"GRANT CREATE ON SCHEMA public TO {self.owner}")

    def url(self, role):
        return self.admin_url.replace("postgres@", f"{role}@")

    def run(self, statements):
        with psycopg.connect(self.admin_url, autocommit=True) as connection:
            connection.execute(statements)

    def grant(self, *privileges):
        for privilege in privileges:
            self.run(f"GRANT {privilege} TO {self.user}")

    def ls(self, role=None):
        with Library(self.url(role or self.user)) as library:
            return [track.form for track in library.ls()]

    def add_track(self, role=None, form="AB"):
        with Library(self.url(role or self.user)) as library:
            store(library._database, f"/m/{form}.mp3", analysis_of(form))

    def mend(self, action):
        """Run the statements that the action's error advises, and return its message."""
        message = refusal(action)
        self.run(re.search(r"Have an administrator run[^:]*: (.*;)", message)[1])
        return message


def refusal(action):
    with pytest.raises(StoreError) as raised:
        action()
    assert not isinstance(raised.value, DisconnectedError)  # a scan would wait for the server
    return str(raised.value)


@pytest.fixture(scope="module", params=["en", "de", "es"])
def server(request, postgres):
    """A server whose messages are in English, German or Spanish."""
    if request.param == "en":
        yield postgres
        return
    with ExitStack() as stack:
        try:
            translated = stack.enter_context(running_server(language=request.param))
        except subprocess.CalledProcessError:
            pytest.skip("this system has no C.UTF-8 locale")
        connection = psycopg.connect(translated.url("postgres"))
        with pytest.raises(psycopg.Error) as raised, connection:
            connection.execute("SELECT 1 / 0")
        if "by zero" in str(raised.value):
            pytest.skip("this Postgres has no translated messages")
        yield translated


@pytest.fixture
def site(server):
    with server.temporary_database() as url:
        yield Site(url)


@pytest.fixture
def filled(site):
    site.add_track(site.owner, "AABA")
    return site


def test_without_connect(filled):
    filled.grant(READING)
    filled.run(f"REVOKE CONNECT ON DATABASE {filled.name} FROM PUBLIC")
    message = filled.mend(filled.ls)
    assert f'was connecting as the role "{filled.user}"' in message
    assert message.endswith(f'GRANT CONNECT ON DATABASE "{filled.name}" TO "{filled.user}";')
    assert filled.ls() == ["AABA"]


def test_a_database_that_does_not_exist_gets_no_advice(server):
    with pytest.raises(StoreError) as raised:
        Library(server.url("CONNECT"))
    assert "GRANT" not in str(raised.value)


def test_without_create(site):
    assert site.mend(site.ls).endswith(
        f"songform was creating the tables as the role {site.user}. Have an administrator run, in "
        f"the database {site.name}: GRANT CREATE ON SCHEMA public TO {site.user};"
    )
    assert site.ls() == []


def test_without_usage_on_an_empty_schema(site):
    site.run("REVOKE USAGE ON SCHEMA public FROM PUBLIC")
    assert "GRANT USAGE, CREATE ON SCHEMA public" in site.mend(site.ls)
    assert site.ls() == []


def test_without_any_schema(site):
    site.run("DROP SCHEMA public")
    assert "was creating the tables" in site.mend(site.ls)
    assert site.ls() == []


def test_without_usage_the_tables_are_not_taken_for_absent(filled):
    filled.run("REVOKE USAGE ON SCHEMA public FROM PUBLIC")
    message = filled.mend(filled.ls)
    assert "was reading the library" in message
    assert "GRANT USAGE ON SCHEMA public" in message
    assert "CREATE" not in message
    assert filled.ls() == ["AABA"]


def test_usage_that_is_revoked_while_the_library_is_open(filled):
    filled.grant(READING)
    with Library(filled.url(filled.user)) as library:
        filled.run("REVOKE USAGE ON SCHEMA public FROM PUBLIC")
        assert filled.mend(library.ls).endswith(f": GRANT USAGE ON SCHEMA public TO {filled.user};")
        assert len(library.ls()) == 1


@pytest.mark.parametrize("held", [[], ["SELECT ON alembic_version"]])
def test_without_select(filled, held):
    filled.grant(*held)
    message = filled.mend(filled.ls)
    assert f"was reading the library as the role {filled.user}" in message
    assert message.endswith(f": GRANT {READING} TO {filled.user};")
    assert filled.ls() == ["AABA"]


@pytest.mark.parametrize(
    ("held", "advised"),
    [
        ([], [WRITING, SEQUENCES]),
        ([WRITING], [SEQUENCES]),
        ([SEQUENCES, WRITING.replace(", DELETE", "")], [WRITING]),
        ([SEQUENCES, WRITING.replace(", UPDATE", "")], [WRITING]),
        ([SEQUENCES, "INSERT, UPDATE, DELETE ON files, audio, features"], [WRITING]),
    ],
    ids=["nothing", "no sequences", "no DELETE", "no UPDATE", "some tables"],
)
def test_without_the_privileges_to_write(filled, held, advised):
    def update_and_insert():
        filled.add_track(form="AABA")
        filled.add_track(form="AB")

    filled.grant(READING, *held)
    message = filled.mend(update_and_insert)
    assert f"was writing to the library as the role {filled.user}" in message
    assert re.findall(r"GRANT (.*?) TO", message) == advised
    update_and_insert()
    assert sorted(filled.ls()) == ["AABA", "AB"]


def test_the_advice_gives_no_access_to_another_programs_tables(filled):
    filled.run("CREATE TABLE salaries (id serial)")
    messages = filled.mend(filled.ls) + filled.mend(filled.add_track)
    filled.add_track()
    assert not re.search("salaries|ALL ", messages)


def test_an_upgrade_by_a_role_that_does_not_own_the_tables(site, songform):
    restore("0004", site.url(site.owner))
    site.run(
        f"ALTER DEFAULT PRIVILEGES FOR ROLE {site.owner} GRANT SELECT ON TABLES TO {site.user}"
    )
    site.grant(READING)
    message = refusal(site.ls)
    assert f"upgrading the library from schema 0004 to {migrate.revisions()[-1]}" in message
    assert "GRANT" not in message
    command, role = re.search(r"Run `songform (.*)` once as the role (.*)\.", message).groups()
    assert songform(*command.split(), "--db", site.url(role)).exit_code == 0
    assert site.ls() == ["AABA"]


@pytest.mark.parametrize("is_owner", [True, False])
def test_an_upgrade_when_the_owner_lacks_create_and_one_table(site, is_owner):
    restore("0004", site.url(site.owner))
    site.run(f"REVOKE CREATE ON SCHEMA public FROM {site.owner}")
    site.run("ALTER TABLE theme_codes OWNER TO postgres")
    site.grant(READING)
    message = site.mend(lambda: site.ls(site.owner if is_owner else site.user))
    assert message.endswith(";" if is_owner else f"once as the role {site.owner}.")
    assert site.ls(site.owner) == ["AABA"]


def test_a_library_off_the_search_path_is_pointed_out(site):
    site.run(f"CREATE SCHEMA AUTHORIZATION {site.owner}")
    site.add_track(site.owner)
    assert f"the library in the schema {site.owner} instead" in refusal(site.ls)
    site.run(f"ALTER ROLE {site.user} SET search_path = {site.owner}")
    site.mend(site.ls)
    assert site.ls() == ["AB"]


@pytest.mark.parametrize("encoding", ["UTF8", "LATIN1"])
def test_names_that_need_quotes(postgres, encoding):
    site = Site(postgres.new_database(encoding))
    role, schema = f"DJ-{site.user}", '"Mé, ""100%"""'
    site.run(f'CREATE ROLE "{role}" LOGIN; CREATE SCHEMA {schema} AUTHORIZATION {site.owner}')
    site.run(f"ALTER DATABASE {site.name} SET search_path = {schema}")
    site.add_track(site.owner)
    assert f'GRANT USAGE ON SCHEMA {schema} TO "{role}";' in site.mend(lambda: site.ls(role))
    site.mend(lambda: site.add_track(role, "ABA"))
    site.add_track(role, "ABA")


def test_the_roles_of_the_manual(postgres):
    manual = (ROOT / "docs/database.md").read_text("utf-8")
    section = manual[manual.index("## Postgres roles") : manual.index("## Upgrades")]
    creation, *blocks = re.findall(r"```sql\n(.*?)```", section, re.DOTALL)
    with psycopg.connect(postgres.url("postgres"), autocommit=True) as connection:
        for statement in creation.splitlines():
            connection.execute(statement)
    site = Site(postgres.url("music"))
    site.run(
        "REVOKE CONNECT ON DATABASE music FROM PUBLIC; REVOKE ALL ON SCHEMA public FROM PUBLIC"
    )
    site.run(blocks[0])
    restore("0004", site.url("songform"))
    site.run("".join(blocks[1:]))
    site.ls("songform")  # the upgrade adds tables, which the grants must cover too
    with Library(site.url("writer")) as library:
        store(library._database, "/m/new.mp3", analysis_of("AB"))
        correct(library, "new", "ABC")
        with library._database.write() as connection:
            connection.exec_driver_sql("DELETE FROM theme_segments")
    assert sorted(site.ls("reader")) == ["AABA", "ABC"]
    assert "was writing" in refusal(lambda: site.add_track("reader"))


def test_a_query_that_succeeds_does_not_load_the_diagnosis(postgres):
    script = "import sys, indexer; indexer.Library(sys.argv[1]).ls(); print(*sys.modules)"
    with postgres.temporary_database() as url:
        modules = subprocess.check_output([sys.executable, "-c", script, url], text=True)
    assert "indexer.store.engine.database" in modules
    assert "indexer.store.engine.privileges" not in modules


def test_a_reader_searches_the_tracks_that_the_theme_index_has(postgres, caplog):
    site = Site(postgres.new_database())
    with Library(site.url(site.owner)) as library:
        add(library._database, {f"song {seed}": song(seed % 2) for seed in range(5)})
    site.grant(READING)
    site.run("DELETE FROM theme_codes WHERE audio_id = 5")
    with Library(site.url(site.user)) as library:
        paths = {hit.path for hit in library.theme("/music/song 0.mp3", start=10, end=25)}
        assert paths & {"/music/song 2.mp3", "/music/song 4.mp3"} == {"/music/song 2.mp3"}
        assert "leaves out 1 track until its index can be written" in caplog.text
        site.run("DELETE FROM theme_codes")
        library.theme("/music/song 0.mp3", start=10, end=25)
        assert "leaves out 5 tracks" in caplog.text

"""Redis and PostgreSQL: how to build, start and load each, on the loopback address."""

import os
import pwd
import secrets
import shutil
import signal
import socket
import subprocess
from abc import ABC, abstractmethod
from pathlib import Path

from .progress import show
from .sources import debian_tree
from .toolchain import Compiler, cached, output_of

ADDRESS = "127.0.0.1"
CLIENTS = "4"


def _free_port() -> str:
    with socket.socket() as probe:
        probe.bind((ADDRESS, 0))
        return str(probe.getsockname()[1])


class Server(ABC):
    """One build of a server, with a directory of its own. The clients are the plain build's."""

    package: str
    build_script: str  # run in the source tree, with CC, JOBS and PREFIX set
    stop_signal = signal.SIGTERM

    def __init__(self, installed: Path, plain: Path, directory: Path, options: str = "") -> None:
        self.directory, self.port = directory, _free_port()
        # PostgreSQL refuses to run as root, and another user may not be able to reach the cache.
        self.user = pwd.getpwnam("nobody") if os.geteuid() == 0 else None
        shutil.copytree(installed, directory / "server", symlinks=True)
        shutil.copytree(plain, directory / "client", symlinks=True)
        if self.user:
            os.chown(directory, self.user.pw_uid, self.user.pw_gid)
        self.environment = {"PATH": os.defpath, "LC_ALL": "C"}
        wanted = [os.environ.get("PALLOC_OPTIONS", ""), options, "log_path=stderr"]
        self.environment["PALLOC_OPTIONS"] = ":".join(filter(None, wanted))
        self.server_environment: dict[str, str] = {}

    def preload(self, library: Path) -> None:
        """For the server alone, and not its clients."""
        self.server_environment["LD_PRELOAD"] = str(shutil.copy(library, self.directory))

    @classmethod
    def build(cls, compiler: Compiler) -> Path:
        def make(directory: Path) -> None:
            command = " ".join(compiler.command(is_cxx=False))
            show(f"building {cls.package} with {command}")
            tree = shutil.copytree(debian_tree(cls.package), directory / "tree", symlinks=True)
            settings = [f"CC={command}", f"JOBS={os.cpu_count()}", f"PREFIX={directory}/installed"]
            output_of(["env", *settings, "sh", "-ec", cls.build_script], tree)
            shutil.rmtree(tree)

        inputs = compiler.identity(compiler.compile_inputs + compiler.link_inputs)
        return cached("servers", (cls.package, cls.build_script, inputs), make) / "installed"

    def spawn(self, command: list[str], log: str) -> "subprocess.Popen[bytes]":
        own = self.server_environment if command[0].startswith("server/") else {}
        with open(self.directory / log, "wb") as output:
            return subprocess.Popen(
                command,
                cwd=self.directory,
                env={**self.environment, **own},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
                user=self.user.pw_uid if self.user else None,
                group=self.user.pw_gid if self.user else None,
                extra_groups=[] if self.user else None,
            )

    def log(self, name: str) -> str:
        return (self.directory / name).read_text(errors="replace")

    def ask(self, command: list[str]) -> str:
        if self.spawn(command, "answer").wait():
            raise ChildProcessError(f"{command[0]} failed: {self.log('answer')[-1500:]}")
        return self.log("answer")

    @abstractmethod
    def serve(self) -> list[str]:
        """Makes what the server needs, and gives its command."""

    def fill(self) -> None:
        """Gives the running server its first data."""

    @abstractmethod
    def load(self) -> list[str]:
        """A command that sends requests until it is stopped, over a bounded set of data."""

    @abstractmethod
    def served(self) -> int:
        """The requests so far. Raises ChildProcessError while the server is not ready."""


class Redis(Server):
    package = "redis"
    build_script = """
        make -j"$JOBS" -C src CC="$CC" OPTIMIZATION=-O2 MALLOC=libc USE_SYSTEMD=no \\
            redis-server redis-cli redis-benchmark
        mkdir "$PREFIX"
        cp src/redis-server src/redis-cli src/redis-benchmark "$PREFIX"
    """
    COMMANDS = "set,get,incr,lpush,rpush,lpop,rpop,sadd,hset,spop,zadd,zpopmin,mset"

    def _client(self, name: str, *arguments: str) -> list[str]:
        return [f"client/redis-{name}", "-h", ADDRESS, "-p", self.port, *arguments]

    def serve(self) -> list[str]:
        # It forks to save a snapshot every minute.
        return ["server/redis-server", "--bind", ADDRESS, "--port", self.port, "--save", "60", "1"]

    def load(self) -> list[str]:
        shape = ["-c", CLIENTS, "-P", "16", "-n", "20000", "-r", "50000", "-d", "200"]
        return self._client("benchmark", "-q", "-l", "-t", self.COMMANDS, *shape)

    def served(self) -> int:
        statistics = self.ask(self._client("cli", "info", "stats"))
        return int(statistics.partition("total_commands_processed:")[2].split()[0])


class PostgreSQL(Server):
    package = "postgresql-15"
    # Unless the prefix has this name, Debian's source puts modules in the system's own PostgreSQL.
    build_script = """
        ./configure --prefix=/postgres --without-readline --without-zlib --disable-rpath CFLAGS=-O2
        make -j"$JOBS" -C src/backend generated-headers
        make -j"$JOBS" -C src/port
        make -j"$JOBS" -C src/common
        for part in backend backend/snowball timezone pl/plpgsql interfaces/libpq bin/initdb \\
            bin/pgbench bin/psql; do
            make -j"$JOBS" -C "src/$part" all
            make -C "src/$part" install DESTDIR="$PWD/staged"
        done
        mv staged/postgres "$PREFIX"
    """
    stop_signal = signal.SIGINT
    # With fsync on, the figures would be the disk's.
    SETTINGS = [f"listen_addresses={ADDRESS}", "unix_socket_directories=", "fsync=off"]

    def serve(self) -> list[str]:
        password = secrets.token_hex()
        (self.directory / "password").write_text(password)
        self.environment.update(PGHOST=ADDRESS, PGPORT=self.port, PGPASSWORD=password)
        self.environment.update(PGUSER="postgres", LD_LIBRARY_PATH=f"{self.directory}/client/lib")
        self.ask(["server/bin/initdb", "-N", "-Upostgres", "-Amd5", "--pwfile=password", "data"])
        return ["server/bin/postgres", "-Ddata", *(f"--{each}" for each in self.SETTINGS)]

    def fill(self) -> None:
        self.ask(["client/bin/pgbench", "--initialize", f"--scale={CLIENTS}"])

    def load(self) -> list[str]:
        return ["client/bin/pgbench", "--no-vacuum", f"--client={CLIENTS}", "--time=100000000"]

    def served(self) -> int:
        return int(self.ask(["client/bin/psql", "-XAtc", "select txid_current()"]))


SERVERS: dict[str, type[Server]] = {"redis": Redis, "postgresql": PostgreSQL}
